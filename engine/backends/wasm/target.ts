import {
  type BlockPolicy,
  type Blocks,
  costOf,
  kernelsOf,
  LANES,
  type Repeat,
  type Target,
} from '../../compiler/index.ts';

/** A member with more state than this fills the vectors along its own axes, and several would crowd the cache. */
const MOST_STATE_IN_LANES = 2 ** 12;
/** The same limit for a few members, which in lanes would make too few blocks for the threads. */
const MOST_STATE_IN_FEW_LANES = 64;
/** Past this many values, one operation is worth sharing among threads, which a lone block can't do. */
const LARGEST_IN_FEW_BLOCKS = 2 ** 16;
/** Past this many, a block's values no longer stay in cache from one operation to the next. */
const LARGEST_IN_A_BLOCK = 2 ** 20;
const FEW_BLOCKS = 4;
/** The same limit for a kernel, in instructions. */
const COSTLIEST_IN_FEW_BLOCKS = 400_000;

/** Few blocks would leave threads idle, where most of a step is in kernels that they could share. */
function wastesThreads({ blocks, body }: Repeat): boolean {
  const costly = body.filter((step) => step.kind === 'launch' && step.kernel.cost > COSTLIEST_IN_FEW_BLOCKS);
  return (blocks as Blocks).count < FEW_BLOCKS && costOf(costly) > costOf(body) / 2;
}

const BLOCKS: BlockPolicy = {
  target: { isInCache: true, launchCost: 8, buffersPerKernel: Infinity, parallelItems: 1 },
  widthFor(members, state) {
    const most = members < FEW_BLOCKS * LANES ? MOST_STATE_IN_FEW_LANES : MOST_STATE_IN_LANES;
    return members > 2 && state <= most ? LANES : 1;
  },
  suits: (blocks, largest) => largest <= (blocks < FEW_BLOCKS ? LARGEST_IN_FEW_BLOCKS : LARGEST_IN_A_BLOCK),
  accepts: (repeat) => !wastesThreads(repeat) && !kernelsOf([repeat]).some((kernel) => kernel.library),
};

export const CPU_TARGET: Target = {
  device: 'cpu',
  buffersPerKernel: 24,
  launchCost: 300,
  parallelItems: 4096,
  shortestChunk: 8192,
  interleavesChunks: false,
  registerStates: 32,
  blocks: BLOCKS,
};
