package bulk

// IndexOutside returns the index of the first value that is not from low up to but excluding high, or -1 if there is none.
func IndexOutside(values []int64, low, high int64) int {
	// Less low, and without a sign, a value below the range is above it. Four values then need only one branch.
	width, i := uint64(max(high, low)-low), 0
	for ; i+4 <= len(values); i += 4 {
		four := (*[4]int64)(values[i:])
		if max(uint64(four[0]-low), uint64(four[1]-low), uint64(four[2]-low), uint64(four[3]-low)) >= width {
			break
		}
	}
	for ; i < len(values); i++ {
		if uint64(values[i]-low) >= width {
			return i
		}
	}
	return -1
}
