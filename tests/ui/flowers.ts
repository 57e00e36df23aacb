/** Made-up measurements in the form of R's iris. */

export const MEASURES = ['Sepal.Length', 'Sepal.Width', 'Petal.Length', 'Petal.Width'];

export const FLOWERS = ['setosa', 'versicolor', 'virginica'].flatMap((species, kind) =>
  Array.from({ length: 50 }, (_, i) => ({
    species,
    sizes: [50 + 8 * kind + ((i * i) % 13), 25 + ((7 * i) % 11), 13 + 20 * kind + (i % 7), 1 + 9 * kind + (i % 5)].map(
      (tenths) => tenths / 10,
    ),
  })),
);

/** As `write.csv` has it. Without `firstRow`, that is with `row.names = FALSE`. */
export function flowersAsCsv({ firstRow }: { firstRow?: number } = {}): string {
  const lines = [
    ['', ...MEASURES, 'Species'],
    ...FLOWERS.map(({ species, sizes }, i) => [String(firstRow + i), ...sizes, species]),
  ];
  return lines
    .map((cells) => `${cells.slice(firstRow === undefined ? 1 : 0).map((cell) => JSON.stringify(cell))}\n`)
    .join('');
}
