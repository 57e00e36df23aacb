import type { Grid } from './grid.ts';
import { type Cell, ORIGIN } from './selection.ts';

const END: Cell = { row: Infinity, column: Infinity };
const DRAG_SCROLL_MS = 60;

/** How many rows and columns a key moves by. `reach` is 1, or with Ctrl all the way. */
const MOVES = new Map<string, (reach: number, page: number) => [number, number]>([
  ['ArrowUp', (reach) => [-reach, 0]],
  ['ArrowDown', (reach) => [reach, 0]],
  ['ArrowLeft', (reach) => [0, -reach]],
  ['ArrowRight', (reach) => [0, reach]],
  ['PageUp', (_, page) => [-page, 0]],
  ['PageDown', (_, page) => [page, 0]],
  ['Home', (reach) => [reach > 1 ? -Infinity : 0, -Infinity]],
  ['End', (reach) => [reach > 1 ? Infinity : 0, Infinity]],
]);

export const hasCommandKey = (event: KeyboardEvent): boolean => (event.ctrlKey || event.metaKey) && !event.altKey;

/** Lets the keyboard, a mouse and a finger select cells as they do in a spreadsheet. */
export function navigate(grid: Grid): void {
  grid.element.addEventListener('keydown', (event) => onKey(grid, event));
  grid.element.addEventListener('mousedown', (event) => onPress(grid, event));
}

function onKey(grid: Grid, event: KeyboardEvent): void {
  const { active, far } = grid.selection;
  const move = MOVES.get(event.key)?.(hasCommandKey(event) ? Infinity : 1, grid.rowsInSight);
  if (move && !event.altKey) {
    const from = event.shiftKey ? far : active;
    const to = { row: from.row + move[0], column: from.column + move[1] };
    grid.select(event.shiftKey ? active : to, to);
  } else if (event.key === 'a' && hasCommandKey(event)) grid.select(ORIGIN, END, null);
  else return;
  event.preventDefault();
}

/** A tap arrives as a press too, while a swipe scrolls and doesn't. */
function onPress(grid: Grid, press: MouseEvent): void {
  if (press.button !== 0 || !(press.target as Element).closest('[aria-colindex]')) return;
  const { isLeft, isAbove, row, column } = grid.cellAt(press);
  const active = press.shiftKey ? grid.selection.active : { row: isAbove ? 0 : row, column: isLeft ? 0 : column };
  let latest = press;
  const extend = (): void => {
    const cell = grid.cellAt(latest);
    const far = { row: isAbove ? Infinity : cell.row, column: isLeft ? Infinity : cell.column };
    const before = grid.selection.far;
    if (latest !== press && far.row === before.row && far.column === before.column) return;
    grid.select(active, far, isLeft || isAbove ? null : far);
  };
  extend();

  const drag = new AbortController();
  const timer = setInterval(() => latest !== press && extend(), DRAG_SCROLL_MS);
  const follow = (move: MouseEvent): void => {
    latest = move;
    if (move.buttons === 0) drag.abort();
    else if (grid.element.matches(':hover')) extend();
  };
  drag.signal.addEventListener('abort', () => clearInterval(timer));
  addEventListener('mousemove', follow, { signal: drag.signal });
  addEventListener('mouseup', () => drag.abort(), { signal: drag.signal });
}
