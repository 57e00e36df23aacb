import { model, timeAxis } from 'ordinate';

// Cells are made in answer to how many there were `delay` days ago,
// and die in proportion to how many there are now.
export const mackeyGlass = model({
  time: timeAxis({ stop: 20_000, step: 0.25, unit: 'day' }),
  params: { delay: 17, gain: 0.2, loss: 0.1, steepness: 10 },
  histories: {
    earlier: { update: 'x[k - round(delay / dt)]' },
    x: {
      init: 0.5,
      derivative: `gain * earlier / (1 + earlier ** steepness) -
        loss * x`,
    },
  },
});
