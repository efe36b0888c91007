package locscale

// maxLags is the highest order of a mean or a volatility.
const maxLags = 2

// delay sets to[t] = factor*from[t-lag], and to before where that is too early.
func delay(to, from []float64, lag int, factor, before float64) {
	for t := range lag {
		to[t] = before
	}
	to = to[lag:]
	for t, x := range from[:len(to)] {
		to[t] = factor * x
	}
}

// recur overwrites x with y[t] = x[t] + first*y[t-1] + second*y[t-2], where y
// is before until it starts.
func recur(x []float64, first, second, before float64) {
	last, earlier := before, before
	for t := range x {
		last, earlier = x[t]+second*earlier+first*last, last
		x[t] = last
	}
}

// recurBack is the transpose of recur: it runs from the last day to the first.
func recurBack(x []float64, first, second float64) {
	var next, later float64
	for t := len(x) - 1; t >= 0; t-- {
		next, later = x[t]+second*later+first*next, next
		x[t] = next
	}
}

// discountBack sets to[t] = x[t] + b*to[t+1], from the last day to the first. It
// takes two days a step, which halves the chain of operations that wait on one another.
func discountBack(to, x []float64, b float64) {
	x = x[:len(to)]
	sum, twice, t := 0.0, b*b, len(to)-1
	for ; t > 0; t -= 2 {
		to[t] = x[t] + b*sum
		sum = x[t-1] + b*x[t] + twice*sum
		to[t-1] = sum
	}
	if t == 0 {
		to[0] = x[0] + b*sum
	}
}
