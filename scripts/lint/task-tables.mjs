// An oxlint plugin. A branch on the task sends a new task down another's arm in silence; a table that
// `satisfies Record<TaskName, ...>` makes the compiler list what the new task lacks.
const TASK_NAME = /^(classification|detection|\w+_segmentation)$/;
const TASK_CLASS = /\w(Classifier|Detector|Segmentor|DataModule)$/;
const TARGET_KEY = /^(labels|boxes|masks)$/;
const EQUALITY = /^[!=]==?$/;
const SEARCH = /^(includes|indexOf|has|startsWith|endsWith)$/;

function textOf(node) {
  if (node?.type === 'TemplateLiteral' && node.expressions.length === 0) return node.quasis[0].value.cooked;
  if (node?.type === 'TSAsExpression' || node?.type === 'TSSatisfiesExpression') return textOf(node.expression);
  return typeof node?.value === 'string' ? node.value : '';
}

const namesTask = (node) => TASK_NAME.test(textOf(node));

function comparesTasks({ operator, left, right }) {
  if (operator === 'in') return TARGET_KEY.test(textOf(left));
  if (operator === 'instanceof') return TASK_CLASS.test(right.name ?? right.property?.name ?? '');
  return EQUALITY.test(operator) && [left, right].some(namesTask);
}

function searchesTasks({ callee, arguments: [wanted] }) {
  if (!SEARCH.test(callee.property?.name ?? '')) return false;
  return namesTask(wanted) || (callee.object.elements ?? []).some(namesTask);
}

const noTaskComparison = {
  create(context) {
    const message = 'Do not compare tasks. Look the task up in a table that satisfies Record<TaskName, ...>.';
    const refuse = (test) => (node) => test(node) && context.report({ node, message });
    return {
      BinaryExpression: refuse(comparesTasks),
      CallExpression: refuse(searchesTasks),
      SwitchCase: refuse(({ test }) => namesTask(test)),
    };
  },
};

export default { meta: { name: 'tabtrain' }, rules: { 'no-task-comparison': noTaskComparison } };
