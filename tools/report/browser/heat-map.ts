/** The heat map of page accesses. It is a canvas, since it may hold tens of thousands of boxes. */
import * as Plot from '@observablehq/plot';
import { rounded } from '../numbers.js';
import type { HeatMap } from '../report.js';
import { blankCanvas, button, element, onResize } from './dom.js';

const MAX_HEIGHT = 560;
const COLD = '#d5d9e0';
const heat = Plot.scale({
  color: { type: 'linear', scheme: 'inferno', domain: [0, 1], range: [0.92, 0.15] },
});

function colorAt(share: number): string {
  return heat.apply(share) as string;
}

function area([left, top, right, bottom]: number[]): number {
  return (right - left) * (bottom - top);
}

export function heatMap({ width, height, boxes, layers }: HeatMap): HTMLElement {
  const canvas = element('canvas', '');
  canvas.role = 'img';
  canvas.ariaLabel = 'The boxes of the lowest pages, coloured by accesses';
  canvas.style.aspectRatio = `${width} / ${height}`;
  canvas.style.maxWidth = `${(MAX_HEIGHT * width) / height}px`;
  const hottest = element('span', '');
  // Large boxes go underneath.
  const order = boxes.map((_, i) => i).sort((a, b) => area(boxes[b]) - area(boxes[a]));
  let shown = 0;

  const draw = (): void => {
    const scale = canvas.clientWidth / width;
    const context = blankCanvas(canvas, canvas.clientWidth, height * scale);
    const { counts } = layers[shown];
    const most = counts.reduce((a, b) => Math.max(a, b), 2);
    hottest.textContent = `${rounded(most)} accesses (logarithmic)`;
    for (const i of order) {
      const [left, top, right, bottom] = boxes[i].map((side) => side * scale);
      const rectangle = [left, top, Math.max(right - left, 1), Math.max(bottom - top, 1)] as const;
      context.fillStyle = counts[i] > 0 ? colorAt(Math.log(counts[i]) / Math.log(most)) : COLD;
      context.globalAlpha = 0.85;
      context.fillRect(...rectangle);
      context.strokeStyle = 'white';
      context.lineWidth = Math.min(0.6, Math.min(rectangle[2], rectangle[3]) / 12);
      context.strokeRect(...rectangle);
    }
    tabs.forEach((tab, i) => (tab.ariaPressed = String(i === shown)));
  };
  const tabs = layers.map(({ name }, i) =>
    button(name, `Show ${name}`, () => {
      shown = i;
      draw();
    }),
  );
  onResize(canvas, draw);

  const ramp = element('span', 'ramp');
  ramp.style.background = `linear-gradient(to right, ${[0, 0.25, 0.5, 0.75, 1].map(colorAt).join()})`;
  const never = element('span', 'ramp never');
  never.style.background = COLD;
  const legend = element(
    'div',
    'legend',
    element('span', '', never, 'never'),
    element('span', '', '1', ramp, hottest),
  );
  return element('figure', 'heat', element('div', 'tabs', ...tabs), canvas, legend);
}
