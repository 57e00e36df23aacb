/** Turns equations into a model, and into the settings of the element that shows it. */
import { array, axis, type EventSpec, type HistorySpec, type Method, model, OrdinateError, timeAxis } from 'ordinate';
import type { SimulationPlot } from 'ordinate/ui';
import { messageOf } from '../shell/dom.ts';
import { translate } from './formulas.ts';
import { mistakesIn, nameOf, placed } from './mistakes.ts';
import { type Equations, type Event, type History, hasNoise, isRandom } from './parse.ts';
import { type Piece, PlacedError } from './pieces.ts';
import type { Scene } from './stage.ts';

const textOf = (formula: Piece): string => translate(formula).text;

/** Throws the first mistake, with its place in the text. */
export function build(equations: Equations): Scene {
  const [mistake] = mistakesIn(equations);
  if (mistake) throw mistake;
  const { params, histories, events, reactions, sweep, trials } = equations;
  const free = [...params].filter(([name]) => name !== sweep?.name.text);
  const swept = sweep ? [[sweep.name.text, array(sweep.values, [axis(sweep.name.text, sweep.values)])]] : [];
  try {
    return {
      model: model({
        time: timeOf(equations),
        method: methodOf(equations),
        params: Object.fromEntries([...free.map(([name, { value }]) => [name, value]), ...swept]),
        histories: Object.fromEntries([...histories].map(([name, each]) => [name, historySpec(each, equations)])),
        events: Object.fromEntries(events.map((event, i) => [nameOf('event', i), eventSpec(event)])),
        reactions: Object.fromEntries(
          reactions.map(({ rate, change }, i) => [
            nameOf('reaction', i),
            { rate: textOf(rate), change: Object.fromEntries(change) },
          ]),
        ),
      }),
      sliders: Object.fromEntries(free.map(([name, { range }]) => [name, { ...range }])),
      plots: plotsOf(equations),
      trials: trials?.count,
      isRandom: isRandom(equations),
    };
  } catch (error) {
    throw error instanceof OrdinateError ? placed(error, equations) : error;
  }
}

/** Noise needs steps of a fixed length, and a model that only takes steps needs no solver. */
function methodOf(equations: Equations): Method {
  const { method, histories, reactions } = equations;
  if (method) return method.text as Method;
  const isContinuous = reactions.length > 0 || [...histories.values()].some(({ rules }) => rules.has('derivative'));
  return isContinuous && !hasNoise(equations) ? 'adaptive' : 'euler';
}

function timeOf({ time: { place, ...stops } }: Equations): ReturnType<typeof timeAxis> {
  try {
    return timeAxis(stops);
  } catch (error) {
    throw new PlacedError(messageOf(error), place);
  }
}

function historySpec({ rules }: History, { histories }: Equations): HistorySpec {
  const formula = rules.get('formula');
  if (formula) return { update: translate(formula, histories).text };
  const given = Object.fromEntries([...rules].map(([field, rule]) => [field, textOf(rule)]));
  // A step that reads no earlier step needs no start, and gives index 0 by itself.
  const needsStart = given.update === undefined || /\[\s*k\s*-/.test(given.update);
  return needsStart ? { init: 0, ...given } : given;
}

function eventSpec({ trigger: { at, ...others }, set }: Event): EventSpec {
  return {
    ...(at && { at: at.map(textOf) }),
    ...Object.fromEntries(Object.entries(others).map(([field, formula]) => [field, textOf(formula)])),
    set: Object.fromEntries(set.map(({ name, formula }) => [name.text, textOf(formula)])),
  };
}

/** Without a `plot` line, one plot shows all that has an equation, leaving out the formulas that are its helpers. */
function plotsOf({ plots, histories, sweep, trials, method }: Equations): SimulationPlot[] {
  const all = [...histories.values()];
  const states = all.filter(({ rules }) => !rules.has('formula'));
  const groups = plots.length > 0 ? plots : [{ names: (states.length > 0 ? states : all).map(({ name }) => name) }];
  const fan = trials ? 'trial' : sweep?.name.text;
  return groups.map(({ names, against }: Equations['plots'][number]) => ({
    histories: names.map(({ text }) => text),
    height: groups.length > 1 ? 220 : 360,
    ...(against && { against: against.text }),
    ...(fan && { fan }),
    // A fan of one history has no legend to name it.
    ...(fan && names.length === 1 && { title: names[0].text }),
    ...(method?.text === 'gillespie' && !against && { step: true }),
  }));
}
