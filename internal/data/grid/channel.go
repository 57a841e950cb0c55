package grid

// Channel is what befalls the DSOs' answers on their way to a method. The zero
// value is a perfect channel.
type Channel struct {
	Delay int     // an answer comes up to so many rounds late
	Loss  float64 // the probability that it never comes
	Noise float64 // the standard deviation of each number's relative error
	Seed  uint64
}
