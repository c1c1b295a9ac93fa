// The small line and dot plots under the picture.

const SERIES_COLOURS = ["#2f8de4", ACCENT];

function drawCharts(canvas, charts) {
  const { pen, width, height } = prepared(canvas);
  const shown = width < 460 ? charts.slice(0, 1) : charts;
  shown.forEach((chart, index) => {
    const share = width / shown.length;
    const box = { left: index * share + 44, top: 18, width: share - 58, height: height - 36 };
    const [x, y] = [0, 1].map((axis) => chartRange(chart.series, axis));
    const toScreen = (a, b) => [
      box.left + ((a - x[0]) / (x[1] - x[0])) * box.width,
      box.top + ((y[1] - b) / (y[1] - y[0])) * box.height,
    ];
    drawAxes(pen, box, x, y);
    write(pen, chart.title, index * share + 4, 8, "left");
    let right = box.left + box.width;
    for (const [n, series] of [...chart.series.entries()].reverse()) {
      write(pen, series.label, right, 8, "right", SERIES_COLOURS[n]);
      right -= pen.measureText(series.label).width + 8;
    }
    chart.series.forEach((series, n) => drawSeries(pen, series, SERIES_COLOURS[n], toScreen));
  });
}

function drawSeries(pen, { points, dots }, colour, toScreen) {
  pen.beginPath();
  if (!dots) {
    trace(pen, points, toScreen);
    return stroke(pen, colour, 1.5);
  }
  pen.fillStyle = colour;
  for (let n = 0; n < points.length; n += 2) {
    const [x, y] = toScreen(points[n], points[n + 1]);
    pen.fillRect(x - 1, y - 1, 2, 2);
  }
}

function chartRange(allSeries, axis) {
  let [low, high] = [Infinity, -Infinity];
  for (const { points } of allSeries) {
    for (let n = axis; n < points.length; n += 2) {
      [low, high] = [Math.min(low, points[n]), Math.max(high, points[n])];
    }
  }
  if (!(low <= high)) return [0, 1];
  if (high - low <= 1e-5 * Math.abs(high) + 1e-12) return axis ? [low - 1, high + 1] : [low, low + 1];
  const margin = axis ? 0.08 * (high - low) : 0;
  return [low - margin, high + margin];
}
