export const pending = (): never => {
  throw new Error('This operation has no lowering yet.');
};
