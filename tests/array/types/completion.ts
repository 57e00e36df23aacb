// Code as it stands while it is being typed. An editor is asked what fits between each pair of quotes.
import { sum, zeros } from 'ordinate';

const population = zeros('age=0..99; sex=F,M; time=2015..2017');

population.sum('');
population.sumBy('');
population.mean('age', '');
sum(population, '');
population.shift('');
population.rename('', 'year');
population.sum('age').axis('');
population.sel({});
population.isel({});
