// How the model does on labelled data.
'use strict';

const MAX_TABULATED_CLASSES = 40, MAX_LISTED_CONFUSIONS = 20;

function commonestConfusions({classes, confusion_cells: cells}) {
  const mistakes = cells.filter(([y, x]) => y !== x).sort((a, b) => b[2] - a[2]);
  const line = ([y, x, rows]) =>
      html('tr', {}, nameCell('td', classes[y]), nameCell('td', classes[x]), html('td', {}, rows));
  return html(
      'table', {class: 'lined confusions'},
      html('tr', {}, nameCell('th', 'class'), nameCell('th', 'predicted'), html('th', {}, 'rows')),
      mistakes.slice(0, MAX_LISTED_CONFUSIONS).map(line));
}

function confusionMatrix({classes, confusion_cells: cells}) {
  const confusion = classes.map(() => classes.map(() => 0));
  cells.forEach(([y, x, rows]) => confusion[y][x] = rows);
  const totals = confusion.map(counts => counts.reduce((sum, count) => sum + count, 0));
  const right = colourScale(BLUES, 0, 1), wrong = colourScale(DIVERGING, -1, 1);
  // The root brings out mistakes that are a small share of their class.
  const strength = (y, x) => Math.sqrt(confusion[y][x] / (totals[y] || 1));
  const scaleOf = (y, x) => y === x ? right : wrong;
  const describe = (y, x) => `${classes[y]} predicted as ${classes[x]}: ${confusion[y][x]}`;
  const cell = (y, x) => {
    const ink = strength(y, x) > 0.7 ? '#fff' : confusion[y][x] ? 'inherit' : '#aab2bd';
    const style = `background:${scaleOf(y, x).css(strength(y, x))};color:${ink}`;
    return html('td', {style, title: describe(y, x)}, confusion[y][x]);
  };
  return html(
      'table', {class: 'confusion'},
      html('tr', {}, html('th', {}), classes.map(name => nameCell('th', name))),
      classes.map(
          (name, y) => html('tr', {}, nameCell('th', name), classes.map((_, x) => cell(y, x)))));
}

function classTable(perClass) {
  const heading = ['rows', 'precision', 'recall', 'F1'].map(name => html('th', {}, name));
  const lines = perClass.map(entry => {
    const figures =
        [entry.rows, percent(entry.precision), percent(entry.recall), (entry.f1 || 0).toFixed(3)];
    const bar = html('div', {class: 'bar', style: `width:${80 * entry.f1}px`});
    return html(
        'tr', {}, nameCell('td', entry.class), figures.map(one => html('td', {}, one)),
        html('td', {}, bar));
  });
  return html('table', {class: 'lined'}, html('tr', {}, nameCell('th', 'class'), heading), lines);
}

const DIAGONAL = {
  points: [[0, 0], [1, 1]],
  colour: '#aab2bd',
  dashed: true,
  faint: true
};
const SQUARE_CHART = {
  width: 320,
  height: 280,
  yRange: [0, 1]
};

function rocFigure({roc_curves: curves}) {
  const lines =
      curves.map(({class: name, points}, index) => ({name, points, colour: PALETTE[index]}));
  return lines.length > 0 &&
      figure('ROC: the rate of true positives against that of false ones',
             lineChart([DIAGONAL, ...lines], SQUARE_CHART), lineLegend(lines));
}

function calibrationFigure({calibration_curve: bins}) {
  const points = bins.map(({confidence, accuracy}) => [confidence, accuracy]);
  const dots = points.map(
      (point, index) => ({points: [point], colour: PALETTE[0], name: `${bins[index].rows} rows`}));
  return bins.length > 0 &&
      figure('Calibration: accuracy against the probability of the label',
             lineChart(
                 [DIAGONAL, {points, colour: PALETTE[0], faint: true}, ...dots], SQUARE_CHART));
}

function evaluationSection({evaluation}) {
  const scroll = table => html('div', {class: 'scroll'}, table);
  const confusionFigure = () => evaluation.classes.length > MAX_TABULATED_CLASSES ?
      figure('The commonest confusions', scroll(commonestConfusions(evaluation))) :
      figure(
          'Confusion matrix: true class down, predicted class across',
          scroll(confusionMatrix(evaluation)));
  return evaluation &&
      section(
             'evaluation', 'Results',
             note(
                 `${evaluation.correct} of the ${evaluation.rows} rows in ` +
                 `“${content.data_title}” are classified correctly. The balanced accuracy is ` +
                 `${percent(evaluation.balanced_accuracy)}, and the commonest class has ` +
                 `${percent(evaluation.commonest_class_fraction)} of the rows.`),
             row(confusionFigure(), figure('By class', scroll(classTable(evaluation.per_class)))),
             row(rocFigure(evaluation), calibrationFigure(evaluation)));
}

function mistakeCard({row, file, label, truth, probability, lead, pixels, length, drivers, texts}) {
  const confidence = probability === null ? `lead ${short(lead)}` : `p = ${probability.toFixed(3)}`;
  const isShaded = name => texts.some(({column, pieces}) => column === name && pieces.length > 0);
  const driverLine = ({feature, value, effect}) => html(
      'tr', {}, nameCell('td', feature), nameCell('td', isShaded(feature) ? '' : short(value, 10)),
      html('td', {}, signed(effect)));
  return html(
      'div', {class: 'card'}, pixels && picture({pixels, length}, 140),
      html('div', {}, 'is ', html('b', {}, truth), ', predicted ', html('b', {}, label)),
      html('figcaption', {}, `${file ?? `row ${row}`}, ${confidence}`), texts && shadedTexts(texts),
      drivers && !isLoneText && html('table', {class: 'lined'}, drivers.map(driverLine)));
}

function mistakesSection({evaluation, mistakes}) {
  if (!evaluation) {
    return null;
  }
  const explained = !isLoneText && mistakes.some(mistake => mistake.drivers);
  const lead = mistakes.length === 0 ? 'There are none.' :
                                       'The wrong predictions that the model was surest of.' +
          (explained ? ' Each lists the columns with the largest effects; a ' +
                   'positive one speaks for the predicted class.' :
                       '');
  const narrow = model.type === 'image';
  return section(
      'mistakes', 'Most confident mistakes', note(lead),
      mistakes[0]?.texts?.length > 0 && shadeKey('the predicted class', 'the true one'),
      html('div', {class: narrow ? 'cards' : 'cards wide'}, mistakes.map(mistakeCard)));
}
