/**
 * Ordinate's worker on a WebGPU that passes for hardware, so that `auto` picks it, and that fails on request.
 * A test sets `faults` and reads `seen` from outside.
 */

globalThis.faults = {
  /** Destroys the device at this submit from now, and at as many later devices' first as `moreLosses` says. */
  loseAtSubmit: undefined,
  moreLosses: 0,
  /** Destroys the device whenever it draws on a canvas. */
  losesOnCanvas: false,
  /** Spoils every dispatch, which then fails validation and is skipped. */
  invalid: false,
  /** Skips all work and reports that memory ran out. */
  outOfMemory: false,
  /** Limits to claim in place of the device's own. */
  limits: {},
};
globalThis.seen = { devices: [], bindingSize: 0, storageBuffers: 0, workgroups: 0 };

function around(Class, method, replacement) {
  const original = Class.prototype[method];
  Class.prototype[method] = function (...args) {
    return replacement((...given) => original.apply(this, given), ...args);
  };
}

Object.defineProperty(GPUAdapter.prototype, 'info', { get: () => ({ vendor: 'rigged', isFallbackAdapter: false }) });

for (const [name, { get }] of Object.entries(Object.getOwnPropertyDescriptors(GPUSupportedLimits.prototype))) {
  if (!get) continue;
  Object.defineProperty(GPUSupportedLimits.prototype, name, {
    get() {
      return faults.limits[name] ?? get.call(this);
    },
  });
}

around(GPUAdapter, 'requestDevice', async (request, descriptor) => {
  seen.devices.push(await request(descriptor));
  return seen.devices.at(-1);
});

around(GPUQueue, 'submit', (submit, commands) => {
  if (!faults.outOfMemory) submit(commands);
  if (--faults.loseAtSubmit !== 0) return;
  seen.devices.at(-1).destroy();
  faults.loseAtSubmit = faults.moreLosses-- > 0 ? 1 : undefined;
});

around(GPUCanvasContext, 'getCurrentTexture', (getTexture) => {
  if (faults.losesOnCanvas) seen.devices.at(-1).destroy();
  return getTexture();
});

around(GPUComputePassEncoder, 'dispatchWorkgroups', (dispatch, ...counts) => {
  seen.workgroups = Math.max(seen.workgroups, ...counts);
  dispatch(...(faults.invalid ? [2 ** 31] : counts));
});

around(GPUDevice, 'createBindGroup', (create, descriptor) => {
  const bound = [...descriptor.entries].map(({ resource }) => (resource.buffer ? resource : { buffer: resource }));
  const storage = bound.filter(({ buffer }) => buffer.usage & GPUBufferUsage.STORAGE);
  seen.storageBuffers = Math.max(seen.storageBuffers, storage.length);
  seen.bindingSize = Math.max(
    seen.bindingSize,
    ...storage.map(({ buffer, offset = 0, size }) => size ?? buffer.size - offset),
  );
  return create(descriptor);
});

const scopes = [];
around(GPUDevice, 'pushErrorScope', (push, filter) => {
  scopes.push(filter);
  push(filter);
});
around(GPUDevice, 'popErrorScope', async (pop) => {
  const ranOut = scopes.pop() === 'out-of-memory' && faults.outOfMemory;
  return (await pop()) ?? (ranOut ? new GPUOutOfMemoryError('Out of memory') : null);
});

await import('/ordinate/worker.js');
