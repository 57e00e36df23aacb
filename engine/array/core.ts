// What the topics of the array API are built on. Nothing here imports a topic.
export {
  checkChoice,
  checkInteger,
  checkOptions,
  describeValue,
  isPlainObject,
  splitOptions,
} from '../errors/index.ts';
export * from './content.ts';
export * from './dtype.ts';
export * from './label-table.ts';
export * from './labelled-array.ts';
export type * from './names.ts';
export * from './operands.ts';
export * from './operations.ts';
export * from './read-values.ts';
export * from './scalar.ts';
