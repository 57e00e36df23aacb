import type { Picture } from '../backends/backend.ts';
import { type Node, toCall } from '../graph/index.ts';
import { submit } from './client/submit.ts';
import type { ComputeOptions } from './settings.ts';

/** Colours a float32 matrix of levels from 0 to 1. On a backend that can draw, its values never leave the device. */
export function draw(levels: Node, colours: Picture['colours'], options: ComputeOptions = {}): Promise<ImageBitmap> {
  const [height, width] = levels.shape;
  return submit<ImageBitmap, ImageBitmap>(toCall([levels]), options, {
    send: (engine, job) => engine.draw(job, { width, height, colours }),
    receive: (image) => image,
  });
}
