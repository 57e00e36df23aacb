export const EXAMPLES: Record<string, string> = {
  'Hares and lynx': `# Hares and lynx (Lotka and Volterra)
time 0 to 60 by 0.02
method rk4

births = 1.1 in 0.2 to 2
hunting = 0.4 in 0.1 to 1
feeding = 0.1 in 0.02 to 0.3
deaths = 0.4 in 0.1 to 1

hares(0) = 10
lynx(0) = 5

hares' = (births - hunting * lynx) * hares
lynx' = (feeding * hares - deaths) * lynx
`,
  'Lorenz attractor': `# Convection in a heated fluid (Lorenz)
time 0 to 50 by 0.01
method rk4

sigma = 10 in 1 to 20
rho = 28 in 0 to 50
beta = 2.67 in 0.5 to 5

x(0) = 1
x' = sigma * (y - x)
y' = x * (rho - z) - y
z' = x * y - beta * z

plot x, y
plot z
`,
  'Logistic map': `# Raise r to go from one value to two, four, and chaos
time 0 to 150 by 1

r = 3.5 in 2.5 to 4

x(0) = 0.2
x[k] = r * x[k-1] * (1 - x[k-1])
`,
  'Noisy double well': `# A particle that noise kicks between two valleys
time 0 to 200 by 0.05

depth = 1 in 0.2 to 3
heat = 0.5 in 0 to 1.5

x(0) = 1
x' = depth * (x - x ** 3)
noise x = heat
`,
  'Shower with a slow tap': `# Correcting for how the water felt some steps ago
time 0 to 60 by 0.05

haste = 0.6 in 0.1 to 1
lag = 40 in 1 to 60

water(0) = 15
water' = haste * (38 - water[k-lag])
`,
};
