/** The rows of a sweep and the CPU time of all threads that they took. Every row has to be `ok`. */
export async function cpuSeconds(solveRows) {
  const start = process.cpuUsage();
  const rows = await solveRows();
  const { user, system } = process.cpuUsage(start);
  const bad = rows.find(({ status }) => status !== 'ok');
  if (bad) throw new Error(`Point ${bad.point} is ${bad.status}: ${bad.error}`);
  return { rows, seconds: (user + system) / 1e6 };
}
