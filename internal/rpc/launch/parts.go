package launch

// TakesParts reports whether the plugin can be sent a data set a part at a time.
func (p *Process) TakesParts() bool { return p.client.TakesParts() }

// TakesGroups reports whether the plugin can open a kind for many groups in one call.
func (p *Process) TakesGroups() bool { return p.client.TakesGroups() }
