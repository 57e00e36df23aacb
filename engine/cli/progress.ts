const BAR_WIDTH = 30;
const CLEAR_LINE = '\r\x1b[K';

/** Draws progress on a terminal as one bar that fills, and in a log as a line for each tenth. */
export function progressBar(stream: { isTTY?: boolean; write(text: string): unknown }): (fraction: number) => void {
  const began = performance.now();
  const marks = stream.isTTY ? 100 : 10;
  let drawn = 0;
  return (fraction) => {
    const mark = Math.floor(fraction * marks);
    if (mark === drawn) return;
    drawn = mark;
    const line = lineFor(fraction, (performance.now() - began) / 1000);
    stream.write(stream.isTTY ? CLEAR_LINE + line + (fraction === 1 ? '\n' : '') : `${line}\n`);
  };
}

function lineFor(fraction: number, seconds: number): string {
  const bar = '#'.repeat(Math.floor(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
  const percent = String(Math.floor(fraction * 100)).padStart(3);
  const time = fraction === 1 ? `in ${seconds.toFixed(1)} s` : `${Math.ceil(seconds / fraction - seconds)} s left`;
  return `[${bar}] ${percent}% ${time}`;
}
