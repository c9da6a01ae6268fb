-- Lab 1: the OFDM chain and the prefix.
local lab = require "imlab.lab"

lab.begin("Lab 1: the OFDM chain and the prefix",
  "follow one frame from bits to bits, and find out what the cyclic prefix buys and costs.")

set{scheme = "vblast", tx = 1, rx = 1, mod = "16qam", nfft = 64, cp = 16, taps = 12, snr = 60,
  label = "plain OFDM, 16-QAM"}
local link = current.link

lab.say[[
imlab's name for OFDM without index modulation is "vblast". With one antenna, the detector only
divides each subcarrier by the channel's gain and takes the nearest symbol.]]

lab.pause[[
This is plain OFDM with one antenna and almost no noise. Type step() until the stage is "channel",
and read what each stage did. plot.waveform() and plot.channel() show the signals.]]

lab.ask{
  "How many samples does the antenna send for this frame?",
  answer = link.nfft + link.cp,
  needs = {link},
  hint = 'run("prefix"), then look at the shape of `sent`.',
  why = "The FFT gives nfft samples, and the prefix repeats the last cp of them in front.",
}

local guess = lab.predict[[
Echoes arrive up to 11 samples late. With set{cp=2}, and still almost no noise, what will the BER be?]]

lab.ask{
  "Measure it: set{cp=2}, then sweep{snr=60}. What is the BER?",
  answer = function()
    return lab.measured(link:with{cp = 2}, 60, "run the sweep with cp = 2 first")[1].ber
  end,
  within = "2%",
  solution = function() set{cp = 2} sweep{snr = 60} end,
  hint = "It is in the column BER, and in current.result[1][1].ber.",
  why = ("You guessed %g. The symbol before leaks into this one, and the subcarriers leak into each "
    .. "other. More power does not help, since the interference grows with it."):format(guess),
}

lab.ask{
  "Try other prefixes. What is the shortest that gives no interference at all?",
  answer = link.taps - 1,
  needs = {taps = link.taps, channel = link.channel},
  hint = "Watch for the warning, or set{cp=...} and run() at snr=200. The first tap has no delay.",
  why = "Once the prefix covers the last echo, the channel acts on each subcarrier as one factor.",
}

lab.ask{
  "With set{cp=16}, how many percent of the rate does the prefix cost?",
  answer = 100 * link.cp / (link.nfft + link.cp),
  needs = {nfft = link.nfft},
  within = 0.5,
  hint = "Compare current.link.efficiency with the 4 bits of a 16-QAM symbol.",
  why = "It costs the same share of the energy. Real systems take a long FFT to keep that small.",
}

lab.finish()
