package launch

// TakesParts reports whether the plugin can be sent a data set a part at a time.
func (p *Process) TakesParts() bool { return p.client.TakesParts() }
