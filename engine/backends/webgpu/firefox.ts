/**
 * Firefox notices finished GPU work only on a 100 ms timer, or when something is submitted (Mozilla bug 1870699), so an
 * empty submit each millisecond cuts the wait. Delete this once that bug is closed. Gives the function that stops it.
 */
export function nudgeWhileWaiting(device: GPUDevice): () => void {
  if (!navigator.userAgent.includes('Firefox')) return () => {};
  const timer = setInterval(() => device.queue.submit([]), 1);
  return () => clearInterval(timer);
}
