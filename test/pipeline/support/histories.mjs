/** The histories of a workflow, the runs that it continued from, and all their children. */
export async function historiesOf(workflow, workflowId, runId) {
  const history = await workflow.getHandle(workflowId, runId).fetchHistory();
  const found = [{ workflowId, history }];
  const earlier = history.events[0].workflowExecutionStartedEventAttributes.continuedExecutionRunId;
  if (earlier) found.push(...(await historiesOf(workflow, workflowId, earlier)));
  for (const { childWorkflowExecutionStartedEventAttributes: child } of history.events) {
    if (child) found.push(...(await historiesOf(workflow, child.workflowExecution.workflowId)));
  }
  return found;
}
