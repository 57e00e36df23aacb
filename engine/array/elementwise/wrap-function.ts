import { ArgumentError } from '../../errors/index.ts';
import { broadcast, type HostArray } from '../../graph/index.ts';
import {
  type ArrayData,
  alignOperands,
  contentOfNode,
  describeValue,
  evaluateContent,
  LabelledArray,
  realNodeOf,
} from '../core.ts';
import { array } from '../creation/array.ts';

/**
 * Lets a function of flat typed arrays take labelled ones. They are broadcast by axis name and evaluated at once, on
 * this thread; other arguments are passed as they are. `func` gives as many values as it gets, and those get the axes.
 */
export function wrapElementwiseArrayFunc(func: (...args: never[]) => ArrayData): (...args: unknown[]) => LabelledArray {
  if (typeof func !== 'function') {
    throw new ArgumentError(`wrapElementwiseArrayFunc takes a function, not ${describeValue(func)}.`);
  }
  return (...args) => {
    const arrays = args.filter((arg) => arg instanceof LabelledArray);
    const { axes, contents } = alignOperands(arrays);
    const flatten = (arg: LabelledArray): HostArray => {
      const node = realNodeOf(contents[arrays.indexOf(arg)], 'A wrapped function');
      return evaluateContent(contentOfNode(broadcast(node, axes.shape)))[0].slice();
    };
    return array(func(...(args.map((arg) => (arg instanceof LabelledArray ? flatten(arg) : arg)) as never[])), axes);
  };
}
