// Puts the page together.
'use strict';

function linearPathText() {
  const share = model.committees[0].linear?.share;
  if (!share) {
    return '';
  }
  return ` A linear path gives ${short(100 * share)}% of the scores, ` +
      (share < 1 ? 'and the networks that are drawn below give the rest.' :
                   'so the networks that are drawn below have no say.');
}

function headline({evaluation}) {
  const whole = count => count > 0 && count.toLocaleString('en');
  const facts = {
    'accuracy': evaluation && percent(evaluation.accuracy, 2),
    'ROC AUC': evaluation?.roc_auc?.toFixed(3),
    'macro F1': evaluation?.macro_f1?.toFixed(3),
    'log loss': evaluation?.log_loss?.toFixed(3),
    'classes': whole(model.classes.length),
    'features': model.type === 'table' && whole(schema.features),
    'weights': whole(model.weights),
    'training rows': whole(model.rows),
    'unlabelled rows': whole(model.unlabelled_rows)
  };
  const cards = Object.entries(facts).map(
      ([name, value]) => value && html('div', {class: 'fact'}, html('b', {}, value), name));
  const [rows, columns, channels] = schema.shape || [];
  const sides = channels > 1 ? schema.shape : [rows, columns];
  const input = {
    table: 'a table',
    series: schema.recording?.sound ? 'sound' : 'time series',
    image: `${sides.join('×')} images`
  };
  return [
    html('h1', {}, content.title),
    note(
        `A phase separation classifier of the ${model.model} kind, for ${input[model.type]}.` +
        (schema.encoder ? ` It uses the pretrained encoder ${schema.encoder.name}.` : '') +
        linearPathText() +
        (content.data_title ? '' : ' Give psbc report a data file to see it at work.')),
    content.warning &&
        html(
            'p', {id: 'warning'}, html('b', {}, `Note: ${content.warning}.`),
            ' For true ones, give it other rows or run psbc cv.'),
    html('div', {class: 'facts'}, cards)
  ];
}

function drawPage() {
  const builders = content.review ? [doubtsSection, nextSection, copiesSection] : [
    evaluationSection, wordsSection, mapsSection, mistakesSection, importanceSection, curvesSection,
    separationSection, learningSection, weightsSection
  ];
  const sections = builders.map(build => build(content)).filter(Boolean);
  const heading = content.review ? reviewHeadline() : headline(content);
  const links = sections.map(one => html('a', {href: `#${one.id}`}, one.firstChild.textContent));
  document.title = `${content.title} · psbc ${content.review ? 'review' : 'report'}`;
  fill(document.querySelector('main'), {}, [
    html('header', {}, heading, html('nav', {}, links)), sections,
    html('footer', {}, `psbc ${content.version}`)
  ]);
}

drawPage();
