// The page of `psbc review`.
'use strict';

function rowCard(key, ...remarks) {
  const {row, label, file, data, pixels, length, cells = []} = content.review.rows[key];
  const line = ({name, value}) =>
      html('tr', {}, nameCell('td', name), nameCell('td', short(value, 6)));
  const others = cells.filter(cell => !cell.is_text);
  return html(
      'div', {class: 'card'}, pixels && picture({pixels, length}, 140),
      label !== null && html('div', {}, 'labelled ', html('b', {}, label)), remarks,
      html('figcaption', {}, file ?? `row ${row}${data ? ` of ${data}` : ''}`),
      cells.filter(cell => cell.is_text).map(({value}) => html('blockquote', {}, value)),
      others.length > 0 && html('table', {class: 'lined'}, others.map(line)));
}

function cardLine(cards) {
  return html('div', {class: model.type === 'image' ? 'cards line' : 'cards line four'}, cards);
}

function doubtsSection({review: {labels, labelled, doubted, rows}}) {
  const line = ({key, suggested, doubt, nearest}) => {
    const verdict = suggested === rows[key].label ? 'no other class is likelier' :
                                                    ['looks like ', html('b', {}, suggested)];
    const own = rowCard(key, html('div', {}, verdict, `, doubt ${doubt.toFixed(2)}`));
    own.classList.add('doubted');
    return cardLine([own, nearest.map(other => rowCard(other))]);
  };
  const lead = labels.length === 0 ?
      'A label can be checked only if its class has another labelled row.' :
      `The other rows speak strongly against ${doubted} of the ${
          counted(labelled, 'label')}. Here are ` +
          `the ${labels.length} most doubtful, each beside the labelled rows that are nearest to ` +
          'it. A doubtful label may be wrong, or only that of an unusual row.';
  return section('doubts', 'Doubtful labels', note(lead), labels.map(line));
}

function nextSection({review: {next}}) {
  const card = ({key, suggested}) =>
      rowCard(key, html('div', {}, 'perhaps ', html('b', {}, suggested)));
  return next.length > 0 &&
      section(
             'next', 'Label these next',
             note(
                 'Each is typical of many rows whose class is in doubt, and unlike those before ' +
                 'it. Start with the first, and stop where you like.'),
             cardLine(next.map(card)));
}

function copiesSection({review: {copies, groups}}) {
  const lead = groups === 0 ?
      'There are none.' :
      'The rows on each line are the same or nearly so. Every split keeps ' +
          'them together.' +
          (copies.length < groups ? ` These are the first ${copies.length} of ${groups} groups.` :
                                    '');
  return section(
      'copies', 'Copies', note(lead), copies.map(keys => cardLine(keys.map(key => rowCard(key)))));
}

function reviewHeadline() {
  return [html('h1', {}, content.title), note(`A review of ${schema.summary}.`)];
}
