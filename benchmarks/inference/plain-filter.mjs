// The influenza filter as one would write it by hand: typed arrays, Math.random, and binomial draws by inversion.

function binomial(n, p) {
  const odds = p / (1 - p);
  let [rest, chance, count] = [Math.random(), Math.exp(n * Math.log1p(-p)), 0];
  while (rest > chance && count < n) {
    rest -= chance;
    chance *= (odds * (n - count)) / ++count;
  }
  return count;
}

const logFactorial = (n) => (n < 2 ? 0 : Math.log(n) + logFactorial(n - 1));

export function plainFilter({ counts, particles, stepsADay, beta, gamma, N }) {
  const dt = 1 / stepsADay;
  const recovery = 1 - Math.exp(-gamma * dt);
  let [S, I] = [N - 1, 1].map((start) => new Float64Array(particles).fill(start));
  let [nextS, nextI] = [S.slice(), I.slice()];
  const weights = new Float64Array(particles);
  const means = [];
  let logLikelihood = 0;
  for (const count of counts) {
    let most = -Infinity;
    for (let i = 0; i < particles; i++) {
      let s = S[i];
      let ill = I[i];
      for (let step = 0; step < stepsADay; step++) {
        const infected = binomial(s, 1 - Math.exp((-beta * ill * dt) / N));
        s -= infected;
        ill += infected - binomial(ill, recovery);
      }
      S[i] = s;
      I[i] = ill;
      weights[i] = count * Math.log(ill + 0.1) - (ill + 0.1);
      most = Math.max(most, weights[i]);
    }
    let [total, sumS, sumI] = [0, 0, 0];
    for (let i = 0; i < particles; i++) {
      weights[i] = Math.exp(weights[i] - most);
      total += weights[i];
      sumS += weights[i] * S[i];
      sumI += weights[i] * I[i];
    }
    logLikelihood += most + Math.log(total / particles) - logFactorial(count);
    means.push([sumS / total, sumI / total]);
    const offset = Math.random();
    for (let i = 0, ancestor = 0, reached = weights[0]; i < particles; i++) {
      while (reached < ((i + offset) * total) / particles && ancestor < particles - 1) reached += weights[++ancestor];
      nextS[i] = S[ancestor];
      nextI[i] = I[ancestor];
    }
    [S, nextS, I, nextI] = [nextS, S, nextI, I];
  }
  return { logLikelihood, means };
}
