import axe from 'axe-core';
import type { Page } from 'playwright';

/** What axe finds serious or critical in a page, or in the part that `selector` picks. */
export async function graveFindings(page: Page, selector?: string, options: axe.RunOptions = {}): Promise<string[]> {
  if (!(await page.evaluate(() => 'axe' in globalThis))) await page.evaluate(axe.source);
  return page.evaluate(
    async ([selector, options]) => {
      const { violations } = await globalThis.axe.run(selector ?? document, {
        resultTypes: ['violations'],
        ...options,
      });
      return violations
        .filter(({ impact }) => impact === 'serious' || impact === 'critical')
        .map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
    },
    [selector, options] as const,
  );
}
