export { type CheckedKind, checkedParameters, checkedSession } from './checked.ts';
export { type CheckedArray, checkedArray } from './checked-array.ts';
export { type SessionJSON, sessionFromJSON } from './json.ts';
export { Session, type SessionOf, session } from './session.ts';
export { stack } from './stack.ts';
