/** The tags, properties and events of the elements, for React's JSX. Without React's types this declares nothing. */

import type { DetailedHTMLProps, HTMLAttributes } from 'react';
import type { Model, ModelJSON } from '../index.ts';
import type { PlotElement } from './plot/plot.ts';
import type { SimulationElement } from './simulation/simulation.ts';
import type { CompareElement } from './viewer/compare.ts';
import type { Viewable } from './viewer/items.ts';
import type { Files, ViewerElement } from './viewer/viewer.ts';

type Events = 'change' | Extract<keyof GlobalEventHandlersEventMap, `ordinate-${string}`>;

/** React listens to a custom element's event under `on` and the event's exact name. */
type Listeners<Element> = {
  [Type in Events as `on${Type}`]?: (event: GlobalEventHandlersEventMap[Type] & { target: Element }) => void;
};

type Props<Element, Settable extends keyof Element, More = unknown> = DetailedHTMLProps<
  HTMLAttributes<Element>,
  Element
> &
  Listeners<Element> & { [Name in Settable]?: Element[Name] | undefined } & More;

type Table = 'item' | 'format' | 'digits' | 'colour';
type Run = 'sliders' | 'plots' | 'params' | 'options' | 'backend' | 'backends' | 'onParams';
type Pace = 'autoplay' | 'loop' | 'stepsPerFrame' | 'maxRate';

interface Tags {
  'ordinate-plot': Props<PlotElement, 'data' | 'options'>;
  'ordinate-viewer': Props<
    ViewerElement,
    Table | 'editable' | 'warnOnLeave',
    { data?: Viewable | Files; src?: string }
  >;
  'ordinate-compare': Props<CompareElement, Table | 'a' | 'b' | 'names' | 'atol' | 'rtol' | 'onlyDifferences'>;
  'ordinate-simulation': Props<
    SimulationElement,
    Run | Pace,
    { model?: Model | ModelJSON | string; src?: string; sbml?: string }
  >;
}

declare module 'react' {
  namespace JSX {
    interface IntrinsicElements extends Tags {}
  }
}
