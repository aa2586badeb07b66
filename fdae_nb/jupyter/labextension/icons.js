// A relaxation curve on a tile. The colours read in both themes.

import { LabIcon } from './packages.js';

const [BLUE, GREEN, ORANGE] = ['#0072b2', '#008561', '#d55e00'];
const CURVE = 'M5 5c1 9 4 12 14 13';
const ALPHA = 'M19.5 5.5c-1.5 4.5-3 6-4.7 6a3 3 0 0 1 0-6c1.7 0 3.2 1.5 4.7 6';

const stroke = path =>
  `<path d="${path}" fill="none" stroke="#fff" stroke-width="1.8" stroke-linecap="round"/>`;
const badge = text =>
  `<text x="15.5" y="13" text-anchor="middle" font-family="sans-serif" font-size="10"
    font-weight="bold" fill="#fff">${text}</text>`;
const tile = (name, color, inside) =>
  new LabIcon({
    name: `fdae-nb:${name}`,
    svgstr: `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" width="16">
      <rect x="1" y="1" width="22" height="22" rx="4" fill="${color}"/>${inside}</svg>`
  });

export const fileIcon = tile('file', GREEN, stroke(CURVE + ALPHA));
export const newNotebookIcon = tile('notebook', ORANGE, stroke(`${CURVE}M15.5 5.5v6M12.5 8.5h6`));
export const syntaxIcon = tile('syntax', GREEN, stroke('M6 7h3m3 0h6M6 12h3m3 0h6M6 17h3m3 0h6'));
export const explorerIcon = tile('explorer', GREEN, stroke('M5 8h14M9 5.5v5M5 16h14M15 13.5v5'));
export const tutorialIcon = number =>
  tile(`tutorial${number}`, BLUE, stroke(CURVE) + badge(number));
