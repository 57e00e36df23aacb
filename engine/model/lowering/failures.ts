/** Turns what a run reports of its members into errors. */
import { AxisCollection, type Label, unravel } from '../../axes/index.ts';
import { ModelError, quote } from '../../errors/index.ts';
import type { DataNode, HostArray } from '../../graph/index.ts';
import { FAILURES } from '../continuous/system.ts';
import type { Call, Root } from './call.ts';
import { NEVER, type Outcome } from './steps.ts';
import type { SolverUnit } from './units.ts';

/** Graphs to evaluate with a run, and what to make of their values. */
export interface Checks {
  readonly roots: readonly Root[];
  /** Throws if the values show a failure. */
  judge(call: Call, values: readonly DataNode[]): void;
}

/** `outcomes` are in the order of the updates, so that a tie names the cause. */
export function checksOf(
  { scheme, setting }: Call,
  outcomes: ReadonlyMap<string, Pick<Outcome, 'last' | 'firstNonFinite'>>,
): Checks {
  const reports = setting.onFailure === 'nan' ? [] : scheme.memory.slice(0, 3).filter((name) => outcomes.has(name));
  const watched = [...outcomes].flatMap(([name, { firstNonFinite }]): Root[] =>
    firstNonFinite ? [[firstNonFinite, name]] : [],
  );
  return {
    roots: [...reports.map((name): Root => [(outcomes.get(name) as Outcome).last, name]), ...watched],
    judge(call, results) {
      const values = results.map(({ source }) => source.values as HostArray);
      if (reports.length > 0) refuseFailure(call, values.splice(0, reports.length));
      refuseNonFinite(
        call,
        watched.map(([, name]) => name as string),
        values,
      );
    },
  };
}

/** A member by its labels, and as the end of a sentence. */
function memberAt({ setting }: Call, history: string, position: number): [Record<string, Label>, string] {
  const { list } = new AxisCollection(setting.sweep.axesOf(history));
  const labels = unravel(position, list).map((at, i): [string, Label] => [list[i].name as string, list[i].shownAt(at)]);
  const text = labels.map(([name, label]) => `${name} ${quote(label)}`).join(', ');
  return [Object.fromEntries(labels), text && `, for ${text}`];
}

function refuseNonFinite(call: Call, names: readonly string[], firsts: readonly HostArray[]): void {
  const { system } = call.setting;
  let [index, name, position] = [NEVER, '', 0];
  for (const [i, indices] of firsts.entries()) {
    for (let at = 0; at < indices.length; at++)
      if (indices[at] < index) [index, name, position] = [indices[at], names[i], at];
  }
  if (index === NEVER) return;
  const history = system.equation(name).owner ?? name;
  const time = system.clock.axis.shownAt(index);
  const [member, forMember] = memberAt(call, name, position);
  const message = `The history ${quote(history)} was the first to turn NaN or infinite, at index ${index} (${system.clock.name} ${time})${forMember}.`;
  throw Object.assign(new ModelError(message), { history, index, time, member });
}

function refuseFailure(call: Call, [codes, culprits, times]: readonly HostArray[]): void {
  const position = codes.findIndex((code) => code !== FAILURES.none);
  if (position < 0) return;
  const { system, sweep } = call.setting;
  const solver = system.solver as SolverUnit;
  const time = times[position];
  const [member, forMember] = memberAt(call, solver.histories[0], position);
  const { subject, what, advice } = describe(codes[position], culprits[position], solver, call);
  const failed = codes.filter((code) => code !== FAILURES.none).length;
  const others =
    sweep.axes.length > 0 ? ` ${failed} of ${codes.length} members failed; onFailure: 'nan' lets the rest finish.` : '';
  const message = `${what} at ${system.clock.name} ${Number(time.toPrecision(7))}${forMember}. ${advice}${others}`;
  throw Object.assign(new ModelError(message), { ...subject, time, member });
}

interface Description {
  /** Becomes properties of the error. */
  readonly subject: Readonly<Record<string, string>>;
  readonly what: string;
  readonly advice: string;
}

function describe(code: number, culprit: number, solver: SolverUnit, { setting }: Call): Description {
  const { maxSteps, delaySteps } = setting.solver;
  const history = solver.histories[culprit] ?? solver.histories[0];
  const [event, reaction] = [solver.events[culprit]?.name, solver.reactions[culprit]?.name];
  const delayed = solver.delays[culprit]?.history;
  const ifStiff = solver.method === 'adaptive' ? "If the equations are stiff, use method: 'stiff'. " : '';
  switch (code) {
    case FAILURES.collapsedStep:
      return {
        subject: { history },
        what: `The step for the history ${quote(history)} shrank to nothing`,
        advice: `${ifStiff}The history may grow without bound there, or its derivative may jump back and forth.`,
      };
    case FAILURES.tooManySteps:
      return {
        subject: { history },
        what:
          solver.method === 'gillespie'
            ? `More than ${maxSteps} reactions fired between two stops, changing ${quote(history)},`
            : `The history ${quote(history)} took more than ${maxSteps} steps between two stops, and stood`,
        advice: `${ifStiff}To go on for longer, raise maxSteps.`,
      };
    case FAILURES.chatter:
      return {
        subject: { history },
        what: `The history ${quote(history)} is caught on a comparison that turns it back from either side,`,
        advice: 'Make the derivative 0 on one side of it, or smooth the jump, as with tanh.',
      };
    case FAILURES.endlessCascade:
      return {
        subject: { event },
        what: `The event ${quote(event)} fires without end`,
        advice: `Check what it sets, and which of the events ${solver.events
          .slice(0, 8)
          .map(({ name }) => quote(name))
          .join(', ')} set each other off.`,
      };
    case FAILURES.badEventTime:
      return {
        subject: { event },
        what: `The event ${quote(event)} has no next time`,
        advice: 'Its period must be positive, and its times must be numbers.',
      };
    case FAILURES.negativeDelay:
      return {
        subject: { history: delayed },
        what: `A delay of ${quote(delayed)} is negative or NaN`,
        advice: 'A delay is 0 or more.',
      };
    case FAILURES.longDelay:
      return {
        subject: { history: delayed },
        what: `A delay of ${quote(delayed)} reaches back over more than ${delaySteps} steps`,
        advice: 'Raise delaySteps.',
      };
    case FAILURES.negativeRate:
      return {
        subject: { reaction },
        what: `The rate of the reaction ${quote(reaction)} is negative or not finite`,
        advice: 'A rate is 0 or more.',
      };
    default:
      return {
        subject: { history },
        what: `The history ${quote(history)} or its derivative turned NaN or infinite`,
        advice: 'Look for a division by 0, a root or logarithm of a negative number, or growth without bound.',
      };
  }
}
