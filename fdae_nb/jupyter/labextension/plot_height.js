// In a notebook the plots' height follows the window. In a panel they take what the rest leaves.

// In pixels. The slack lets the status gain or lose a line while the plots hold still.
const [LOWEST, HIGHEST, SLACK] = [170, 720, 22];

function fit(page) {
  const frames = [...page.querySelectorAll('.fdae-frame')].map(box => box.getBoundingClientRect());
  const main = page.querySelector('.fdae-main')?.getBoundingClientRect();
  if (!main || !frames[0]?.height) return;
  const spare = page.getBoundingClientRect().bottom - main.bottom - page.scrollTop;
  if (Math.abs(spare - SLACK - 8) <= SLACK) return;
  const rows = frames.filter((frame, i) => !i || frame.top >= frames[i - 1].bottom).length;
  const now = parseFloat(page.style.getPropertyValue('--fdae-room')) || frames[0].height;
  const height = Math.min(HIGHEST, Math.max(LOWEST, now + (spare - SLACK - 8) / rows));
  page.style.setProperty('--fdae-room', `${Math.floor(height)}px`);
}

/** An observer that fits the plots into `page` whenever something that it observes is resized. */
export const plotFitter = page => new ResizeObserver(() => requestAnimationFrame(() => fit(page)));
