import { type Axis, array, axis, type LabelledArray, slice } from '../../index.ts';
import { axisNamesOf, labelOf, titleOf } from '../base/text.ts';
import type { Region, Span } from './selection.ts';

/** How an array is laid out. Axes go by their positions in the array. */
export interface Layout {
  readonly rows: readonly number[];
  readonly columns: readonly number[];
  /** For each axis that is filtered, the positions that are shown. */
  readonly filters: ReadonlyMap<number, readonly number[]>;
}

/** The last `across` axes go along the top, and the others down the side. A lone axis reads better downwards. */
export function defaultLayout(ndim: number, across = 1): Layout {
  const all = Array.from({ length: ndim }, (_, at) => at);
  const split = Math.max(1, ndim - across);
  return { rows: all.slice(0, split), columns: all.slice(split), filters: new Map() };
}

export const filter = (source: LabelledArray, { filters }: Layout): LabelledArray =>
  [...filters].reduce((kept, [at, shown]) => kept.take(shown, { axis: at }), source);

interface Level {
  readonly axis: Axis;
  readonly title: string;
  /** How far apart its labels lie among the array's values. */
  readonly stride: number;
  readonly shown: readonly number[] | undefined;
}

const lengthOf = ({ axis, shown }: Level): number => (shown ?? axis).length;
const product = (numbers: readonly number[]): number => numbers.reduce((a, b) => a * b, 1);

/** The rows, or the columns: each combination of the labels of some axes is one line. */
export class Side {
  readonly levels: readonly Level[];
  /** The number of combinations, of which only the `kept` ones are lines. */
  readonly combinations: number;
  readonly kept: readonly number[] | undefined;

  constructor(levels: readonly Level[], kept?: readonly number[]) {
    this.levels = levels;
    this.combinations = product(levels.map(lengthOf));
    this.kept = kept;
  }

  get length(): number {
    return this.kept?.length ?? this.combinations;
  }

  get titles(): string[] {
    return this.levels.map((level) => level.title);
  }

  labelsAt(line: number): string[] {
    return this.#positionsAt(line).map((position, i) => labelOf(this.levels[i].axis, position));
  }

  /** A cell's place among the array's values is the offset of its row plus that of its column. */
  offsetAt(line: number): number {
    return this.#positionsAt(line).reduce((offset, position, i) => offset + position * this.levels[i].stride, 0);
  }

  /** One axis for some lines. A lone axis keeps its labels as they are, so that numbers stay numbers. */
  axisOver({ first, count }: Span, fallbackName: string): Axis {
    const labelAt = (line: number) =>
      this.levels.length === 1
        ? this.levels[0].axis.shownAt(this.#positionsAt(line)[0])
        : this.labelsAt(line).join(' · ');
    const name = this.titles.join(' · ') || fallbackName;
    return axis(
      name,
      Array.from({ length: count }, (_, i) => labelAt(first + i)),
    );
  }

  #positionsAt(line: number): number[] {
    let rest = this.kept?.[line] ?? line;
    const positions = this.levels.toReversed().map((level) => {
      const index = rest % lengthOf(level);
      rest = Math.floor(rest / lengthOf(level));
      return level.shown?.[index] ?? index;
    });
    return positions.reverse();
  }
}

/** An array's axes as rows and columns. It holds no values. */
export class Table {
  readonly layout: Layout;
  readonly rows: Side;
  readonly columns: Side;

  constructor({ axes, shape }: LabelledArray, layout: Layout, kept: readonly (readonly number[])[] = []) {
    const levelOf = (at: number): Level => ({
      axis: axes.list[at],
      title: axes.names[at] === null ? axisNamesOf(axes)[at] : titleOf(axes.list[at]),
      stride: product(shape.slice(at + 1)),
      shown: layout.filters.get(at),
    });
    this.layout = layout;
    this.rows = new Side(layout.rows.map(levelOf), kept[0]);
    this.columns = new Side(layout.columns.map(levelOf), kept[1]);
  }

  get isEmpty(): boolean {
    return this.rows.length === 0 || this.columns.length === 0;
  }

  get whole(): Region {
    return { rows: { first: 0, count: this.rows.length }, columns: { first: 0, count: this.columns.length } };
  }

  /** The places of a region's cells, row by row. */
  placesIn({ rows, columns }: Region): number[][] {
    const offsets = Array.from({ length: columns.count }, (_, i) => this.columns.offsetAt(columns.first + i));
    return Array.from({ length: rows.count }, (_, i) => {
      const start = this.rows.offsetAt(rows.first + i);
      return offsets.map((offset) => start + offset);
    });
  }

  /** A region of an array with this table's axes, as a lazy array with the axes `row` and `column`. */
  matrixOf(source: LabelledArray, { rows, columns }: Region = this.whole): LabelledArray {
    const { layout } = this;
    const keyOf = (positions: readonly number[] | undefined, name: string): LabelledArray | null =>
      positions ? array(Int32Array.from(positions), [axis(positions.length).rename(name)]) : null;
    return filter(source, layout)
      .transpose(...layout.rows, ...layout.columns)
      .reshape([axis(this.rows.combinations).rename('row'), axis(this.columns.combinations).rename('column')])
      .isel(keyOf(this.rows.kept, 'row'), null)
      .isel(null, keyOf(this.columns.kept, 'column'))
      .isel(slice(rows.first, rows.first + rows.count), slice(columns.first, columns.first + columns.count));
  }

  /** The same table, with only the rows and columns in which a bool array holds somewhere. */
  async where(mask: LabelledArray): Promise<Table> {
    if (this.isEmpty) return this;
    const matrix = this.matrixOf(mask);
    const linesOf = async (other: string): Promise<number[]> => {
      const lines: number[] = [];
      (await matrix.any(other).data()).forEach((holds, line) => {
        if (holds) lines.push(line);
      });
      return lines;
    };
    return new Table(mask, this.layout, await Promise.all([linesOf('column'), linesOf('row')]));
  }
}
