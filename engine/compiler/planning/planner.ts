import { bodyOf, cast, inOrder, type Node, sizeOf, stridesOf } from '../../graph/index.ts';
import { type Buffer, type Expr, type ExprOf, flatten, linear, load, plus, store } from '../ir/index.ts';
import { collapseCounters } from '../kernels/collapse.ts';
import { type Draft, finishKernel, spaceOf } from '../kernels/kernel.ts';
import { broadcastIndex, type Index, Lowering, type Reader } from '../kernels/lower.ts';
import { scanKernels } from '../kernels/scan.ts';
import { scatterKernels } from '../kernels/scatter.ts';
import { sortSteps } from '../kernels/sort.ts';
import { splitReductions } from '../kernels/split.ts';
import { launchOf, type Step } from '../plan.ts';
import type { Target } from '../target.ts';
import { storeSharedWork } from './fuse.ts';
import { groupIntoKernels } from './group.ts';
import { planLoop } from './loops.ts';
import { type Destination, hasOwnSteps, isUpdate, type Region } from './region.ts';
import { updatesInPlace, withPartsDelayed } from './schedule.ts';
import { bufferFor } from './steps.ts';
import { partsToSetAside, patchOf } from './updates.ts';

/** Plans one region: decides what is stored, and makes the steps that store it. */
export class Planner {
  readonly #target: Target;
  readonly #outer: Reader;
  readonly #isInside: (node: Node) => boolean;
  readonly #destinations = new Map<Node, Destination>();
  /** The nodes whose values are in their buffers once the steps made so far have run. */
  readonly #ready = new Set<Node>();
  readonly #inputs = new Map<Node, readonly Node[]>();
  readonly #wanted: Node[] = [];

  /** `outer` reads the nodes from outside the region, or leaves them to be computed in place. */
  constructor(target: Target, outer: Reader, isInside: (node: Node) => boolean) {
    this.#target = target;
    this.#outer = outer;
    this.#isInside = isInside;
  }

  /** Asks for a node's values, and gives the buffer that will hold them and nothing else. */
  want(node: Node): Buffer {
    const isFree = this.#isInside(node) && node.inputs.length > 0 && !this.#wanted.includes(node);
    const holder = isFree ? node : this.#copyOf(node);
    this.#wanted.push(holder);
    return this.#bufferOf(holder);
  }

  wantIn(node: Node, destination: Destination): void {
    this.#wanted.push(this.#copyOf(node, destination));
  }

  steps(): Step[] {
    const inputsOf = (node: Node): readonly Node[] => this.#inputsOf(node);
    const order = inOrder(this.#wanted, inputsOf);
    const stored = new Set(order.filter((node) => this.#destinations.has(node)));
    const region: Region = { order, stored, inputsOf, target: this.#target };
    for (const part of partsToSetAside(region)) stored.add(part);
    storeSharedWork(region);
    const kernels = withPartsDelayed(groupIntoKernels(region), region);
    for (const update of updatesInPlace(kernels, region, this.#wanted)) {
      this.#destinations.set(inputsOf(update)[0], { buffer: this.#bufferOf(update) });
    }
    return kernels.flatMap((nodes) => {
      const steps = hasOwnSteps(nodes[0]) ? this.#ownSteps(nodes[0]) : this.#fusedSteps(nodes.filter(isWorthWriting));
      for (const node of nodes) this.#ready.add(node);
      return steps;
    });
  }

  readonly #read: Reader = (node, index) =>
    this.#ready.has(node) ? load(this.#bufferOf(node), flatten(index, node.shape)) : this.#outer(node, index);

  #bufferOf(node: Node): Buffer {
    if (node.kind === 'result') return this.#bufferOf(this.#inputsOf(node.inputs[0])[node.position]);
    if (!this.#destinations.has(node)) this.#destinations.set(node, { buffer: bufferFor(node) });
    return (this.#destinations.get(node) as Destination).buffer;
  }

  /** A node that only hands values on, so that they can have a destination of their own. */
  #copyOf(node: Node, destination: Destination = { buffer: bufferFor(node) }): Node {
    const copy: Node = { kind: 'cast', dtype: node.dtype, shape: node.shape, inputs: [node] };
    const { shifts = [], when } = destination;
    this.#destinations.set(copy, destination);
    this.#inputs.set(copy, [node, ...shifts.map(([shift]) => shift), ...(when ? [when] : [])]);
    return copy;
  }

  #inputsOf(node: Node): readonly Node[] {
    if (!this.#inputs.has(node)) this.#inputs.set(node, this.#isInside(node) ? this.#findInputs(node) : []);
    return this.#inputs.get(node) as Node[];
  }

  /** Joins, updates, sorts and loops work in place, on copies of their inputs. */
  #findInputs(node: Node): readonly Node[] {
    if (isUpdate(node)) {
      const [old, { patch, starts }] = [node.inputs[2], patchOf(node)];
      return [isUpdate(old) ? old : this.#copyOf(old), this.#copyOf(patch), ...starts];
    }
    if (node.kind === 'argsort') {
      const [keys, ...ranks] = node.inputs;
      const isReadAsItIs = this.#target.device === 'cpu' && inputUnder(keys) !== undefined;
      const held = isReadAsItIs ? keys : this.#copyOf(keys.dtype === 'bool' ? cast(keys, 'int32') : keys);
      return [held, ...ranks.map((x) => this.#copyOf(x))];
    }
    if (node.kind === 'loop') {
      const { carries, tapes, start, captured } = bodyOf(node);
      return [...[...carries, ...tapes].map((state) => this.#copyOf(state.initial)), start, ...captured];
    }
    if (node.kind !== 'concat') return node.inputs;
    const strides = stridesOf(node.shape);
    let start = 0;
    return node.inputs.map((part) => {
      const offset = start * strides[node.axis];
      start += part.shape[node.axis];
      return this.#copyOf(part, { buffer: this.#bufferOf(node), strides, offset });
    });
  }

  #launches(drafts: readonly Draft[]): Step[] {
    return drafts.map((draft) => launchOf(finishKernel(draft)));
  }

  #fusedSteps(nodes: readonly Node[]): Step[] {
    if (nodes.length === 0) return [];
    const { counters, index } = spaceOf(nodes[0].shape);
    const lowering = new Lowering(this.#target.device, this.#read);
    const effects = nodes.map((node) => this.#storeOf(node, index, lowering));
    const name = nodes.map(describe).join(', ');
    return this.#launches(splitReductions(collapseCounters({ name, counters, effects }), this.#target));
  }

  #storeOf(node: Node, index: Index, lowering: Lowering): Expr {
    const buffer = this.#bufferOf(node);
    const { strides = stridesOf(node.shape), offset, shifts = [], when } = this.#destinations.get(node) as Destination;
    const terms = index.map((position, axis) => [position, strides[axis]] as const);
    const operand = (x: Node): Expr => lowering.at(x, broadcastIndex(x, index));
    const place = linear([...terms, ...shifts.map(([shift, factor]) => [operand(shift), factor] as const)], offset);
    return store(buffer, place, lowering.at(node, index), { when: when && operand(when) });
  }

  /** Writes an update's patch over the old values, which are copied first unless they are in its buffer already. */
  #updating(node: Node): Draft[] {
    const [old, patch, ...starts] = this.#inputsOf(node);
    const [before, after] = [old, node].map((x) => this.#bufferOf(x));
    const lowering = new Lowering(this.#target.device, this.#read);
    const { counters, index } = spaceOf(patch.shape);
    const place = flatten(
      index.map((position, axis) => plus(position, lowering.at(starts[axis], []))),
      node.shape,
    );
    const write = collapseCounters({
      name: 'update',
      counters,
      effects: [store(after, place, lowering.at(patch, index))],
    });
    if (before === after) return [write];
    const all = spaceOf([after.length]);
    return [
      { name: 'copy', counters: all.counters, effects: [store(after, all.index[0], load(before, all.index[0]))] },
      write,
    ];
  }

  /** For a stored node, or one of the program's inputs. */
  #bufferHolding(node: Node): Buffer {
    const input = inputUnder(node);
    return input ? (this.#outer(input, spaceOf(input.shape).index) as ExprOf<'load'>).buffer : this.#bufferOf(node);
  }

  #ownSteps(node: Node): Step[] {
    if (sizeOf(node.shape) === 0) return [];
    const target = this.#target;
    const lowering = new Lowering(target.device, this.#read);
    switch (node.kind) {
      case 'map':
        return this.#launches(this.#updating(node));
      case 'scan':
        return this.#launches(scanKernels(node, this.#bufferOf(node), lowering, target));
      case 'scatter':
        return scatterKernels(node, this.#bufferOf(node), this.#read, target).map(launchOf);
      case 'argsort': {
        const inputs = this.#inputsOf(node).map((x) => this.#bufferHolding(x));
        return [sortSteps(node, inputs, this.#bufferOf(node), target)];
      }
      case 'loop': {
        const { carries, tapes } = bodyOf(node);
        const copies = this.#inputsOf(node).slice(0, carries.length + tapes.length);
        const states = copies.map((copy) => this.#bufferOf(copy));
        return planLoop(node, states, { target, read: this.#read, Planner });
      }
      default:
        return [];
    }
  }
}

/** The input of the program that has a node's values in the same order, if there is one. */
function inputUnder(node: Node): Node | undefined {
  const source = node.kind === 'reshape' ? node.inputs[0] : node;
  return source.kind === 'data' ? source : undefined;
}

function isWorthWriting(node: Node): boolean {
  const [source] = node.kind === 'cast' && node.inputs[0].kind === 'view' ? node.inputs[0].inputs : [];
  return sizeOf(node.shape) > 0 && !(source?.kind === 'literal' && source.isUnread);
}

function describe(node: Node): string {
  if (node.kind === 'cast' && node.dtype === node.inputs[0].dtype) return 'copy';
  return node.kind === 'map' || node.kind === 'reduce' ? node.op : node.kind;
}
