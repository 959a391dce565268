// Command geohost-plugin-convexhull serves the plugin "convexhull" to geohost.
package main

import (
	"github.com/geohost/geohost/plugins/convexhull"
	"github.com/geohost/geohost/sdk/plugin"
)

func main() { plugin.Serve(convexhull.Plugin()) }
