import type { StartOptions } from 'ordinate';
import type { Values } from './link.ts';
import type { Scene } from './stage.ts';

/** JSON with no character that could end a script or an attribute in single quotes. */
const inert = (value: unknown): string =>
  JSON.stringify(value).replace(/[<&']/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`);

/** HTML that shows the same simulation in another page. */
export function embedCode({ model, sliders, plots }: Scene, params: Values, options: StartOptions): string {
  const attributes = Object.entries({ sliders, plots, params, options })
    .filter(([, value]) => Object.keys(value ?? {}).length > 0)
    .map(([name, value]) => `  ${name}='${inert(value)}'`);
  return `<!-- Put the dist folder of the package ordinate beside this page, under the name ordinate. -->
<script type="module" src="ordinate/ui.js"></script>
<ordinate-simulation
  autoplay
${attributes.join('\n')}
>
  <script type="application/json">${inert(model)}</script>
</ordinate-simulation>
`;
}
