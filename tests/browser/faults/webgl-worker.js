/**
 * Ordinate's worker in a browser with no WebGPU, on a WebGL that passes for hardware and fails on request.
 * A test sets `faults` and reads `seen` from outside.
 */

globalThis.faults = {
  renderer: 'Rigged GPU',
  /** Loses the context at each of this many draws. */
  losses: 0,
  /** Spoils every draw, which is then skipped. */
  invalid: false,
};
globalThis.seen = { draws: 0, contexts: [] };

delete WorkerNavigator.prototype.gpu;

const UNMASKED_RENDERER = 0x9246;
const { drawArrays, getParameter } = WebGL2RenderingContext.prototype;

Object.assign(WebGL2RenderingContext.prototype, {
  getParameter(name) {
    return name === UNMASKED_RENDERER ? faults.renderer : getParameter.call(this, name);
  },
  drawArrays(mode, first, count) {
    seen.draws++;
    if (!seen.contexts.includes(this)) seen.contexts.push(this);
    if (faults.losses-- > 0) this.getExtension('WEBGL_lose_context')?.loseContext();
    drawArrays.call(this, mode, first, faults.invalid ? -1 : count);
  },
});

await import('/ordinate/worker.js');
