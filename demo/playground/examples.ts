export const EXAMPLES: Record<string, string> = {
  'Hares and lynx': `# Hares and lynx (Lotka and Volterra)
time 0 to 60 by 0.02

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

sigma = 10 in 1 to 20
rho = 28 in 0 to 50
beta = 8/3 in 0.5 to 5

x(0) = 1
x' = sigma * (y - x)
y' = x * (rho - z) - y
z' = x * y - beta * z

plot x, y
plot z against x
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
x' = depth * (x - x^3)
noise x = heat
`,
  'Shower with a slow tap': `# Correcting for how the water felt a moment ago
time 0 to 60 by 0.05

haste = 0.6 in 0.1 to 1
wait = 2 in 0.1 to 3

water(0) = 15
water' = haste * (38 - delay(water, wait))
`,
  'Bouncing ball': `# An event fires at the very moment its condition turns true
time 0 to 12 by 0.02

gravity = 9.81 in 1 to 12
bounce = 0.9 in 0.87 to 1

height(0) = 10
height' = speed
speed' = -gravity

when height < 0: speed = -bounce * speed

plot height
`,
  'A pill every 12 hours': `# A drug builds up over several doses
time 0 to 120 by 0.1

dose = 100 in 0 to 300
interval = 12 in 4 to 24
halfLife = 10 in 2 to 30

elimination = ln(2) / halfLife
gut' = -1.5 * gut
blood' = 1.5 * gut - elimination * blood

every interval: gut = gut + dose

plot blood
`,
  'Flattening the curve': `# One line for each rate of infection
time 0 to 150 by 0.5
sweep beta from 0.15 to 0.5 by 0.025

recovery = 1/10 in 0.05 to 0.3

S(0) = 990
I(0) = 10

S + I -> 2 I at beta * S * I / 1000
I -> R at recovery * I

plot I
`,
  'A gene, molecule by molecule': `# Each reaction fires at random, one at a time
time 0 to 60 by 0.1
method gillespie
trials 12

transcription = 0.5 in 0.1 to 2
translation = 4 in 1 to 10

-> mRNA at transcription
mRNA -> at 0.3 * mRNA
mRNA -> mRNA + protein at translation * mRNA
protein -> at 0.1 * protein

plot protein
`,
};
