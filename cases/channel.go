package cases

import "github.com/tdbench/tdbench/internal/data/grid"

const maxDelay = 1000

var channelKind = orWords(record(
	defaulted("delay", integer(0, maxDelay), 0), defaulted("loss", number(0, 1), 0.0), defaulted("noise", number(0, 1), 0.0),
), "perfect", "none")

func (s Settings) channel() grid.Channel {
	fields, ok := s.get("channel").(map[string]any)
	if !ok {
		return grid.Channel{}
	}
	return grid.Channel{
		Delay: fields["delay"].(int), Loss: fields["loss"].(float64), Noise: fields["noise"].(float64), Seed: uint64(s.whole("seed")),
	}
}
