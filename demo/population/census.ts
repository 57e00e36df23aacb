import { readCsv } from 'ordinate/io';
import file from './census.csv?raw';

/**
 * The people of the United States at each census from 1850 to 2000, by sex and five-year age group. From Ruggles,
 * Genadek, Goeken, Grover and Sobek, Integrated Public Use Microdata Series, version 6.0 (University of Minnesota, 2015),
 * as tabulated in the npm package vega-datasets.
 */
export const census = await readCsv(new Blob([file]));
