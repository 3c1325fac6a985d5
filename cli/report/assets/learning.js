// The history of training.
'use strict';

const LEARNING_CHARTS = [
  {title: 'Loss', keys: {loss: 'training'}},
  {title: 'Accuracy', keys: {accuracy: 'training', validation_accuracy: 'validation'}},
  {title: 'Time steps', keys: {dt_u: 'U', dt_p: 'P'}, fromZero: true},
  {title: 'Diameters', keys: {diameter_u: 'U', diameter_p: 'P'}, fromZero: true}
];

function learningChart(history, {title, keys, fromZero}) {
  const members = [...new Set(history.map(epoch => epoch.member))].slice(0, 30);
  const kinds =
      Object.entries(keys)
          .map(([key, name], index) => ({key, name, colour: PALETTE[index], dashed: index > 0}))
          .filter(({key}) => history.some(epoch => Number.isFinite(epoch[key])));
  const lines =
      kinds.flatMap(kind => members.map(member => ({
                                          ...kind,
                                          faint: members.length > 1,
                                          points: history.filter(epoch => epoch.member === member)
                                                      .map(epoch => [epoch.epoch, epoch[kind.key]])
                                        })));
  const highest = extent(lines.flatMap(line => line.points.map(point => point[1])))[1];
  return lines.length > 0 &&
      figure(`${title} by epoch`, lineChart(lines, {
               width: 250,
               wholeX: true,
               yRange: fromZero && [0, highest],
               yText: keys.accuracy && (y => `${short(100 * y, 5)}%`)
             }),
             lineLegend(kinds));
}

function learningView({history}, {members}) {
  return [
    members.length > 1 && note(`A line for each of the committee's ${members.length} members.`),
    row(LEARNING_CHARTS.map(chart => learningChart(history, chart)))
  ];
}

function solvedSummary(history) {
  const {accuracy, validation_accuracy: leftOut} = history.findLast(epoch => epoch.member === 0);
  return `The read-out is solved for in one step. It labels ${percent(accuracy)} of its training ` +
      'rows rightly' +
      (Number.isFinite(leftOut) ?
           `, and ${percent(leftOut)} when each, with its group, is left out in turn.` :
           '.');
}

function learningSection({networks}) {
  if (networks[0].history.length === 0) {
    return section(
        'learning', 'Learning curves', note('This model file has no history of training.'));
  }
  if (model.is_solved) {
    return section('learning', 'Learning', note(solvedSummary(networks[0].history)));
  }
  const lead = hasSpecies ?
      'An epoch is one pass over the training rows.' :
      'The diameter of the range that holds 0, 1 and every threshold limits the time step.';
  return section('learning', 'Learning curves', note(lead), networkChooser(learningView));
}
