import type { Picture } from '../../backends/backend.ts';
import type { HostArray } from '../../graph/index.ts';
import { type Execution, execute } from './execute.ts';

/** Runs a program whose one result is the levels of a picture, and draws it where that result lies. */
export async function drawResult(picture: Picture, execution: Execution): Promise<ImageBitmap> {
  const [levels] = await execute(execution);
  const { device } = execution.route;
  try {
    const drawn = device.backend.draw && (await device.draw(await levels.bufferOn(device), picture));
    return drawn ?? (await drawOnCpu(levels.share() ?? (await levels.download()), picture));
  } finally {
    levels.release();
  }
}

function drawOnCpu(levels: HostArray, { width, height, colours }: Picture): Promise<ImageBitmap> {
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const last = colours.length - 1;
  for (let i = 0; i < pixels.length; i++) {
    const level = levels[i];
    if (!Number.isNaN(level)) pixels[i] = colours[level <= 0 ? 0 : level >= 1 ? last : (level * last + 0.5) | 0];
  }
  return createImageBitmap(image);
}
