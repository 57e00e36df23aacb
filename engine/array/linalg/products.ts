import { map, type Node, reduce } from '../../graph/index.ts';
import { keepWhere, type Parts } from '../aggregate/cells.ts';

/** The sum along `axis` of the products of real or complex values of one dtype, but those outside a mask. */
export function sumOfProducts([a, b]: Parts, [c, d]: Parts, axis: number, mask?: Node): Parts {
  const products = b
    ? [map('sub', map('mul', a, c), map('mul', b, d)), map('add', map('mul', a, d), map('mul', b, c))]
    : [map('mul', a, c)];
  return products.map((terms) => reduce(terms.dtype === 'bool' ? 'max' : 'sum', keepWhere(mask, terms, 0), [axis]));
}
