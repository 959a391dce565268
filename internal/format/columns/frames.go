package columns

import (
	"slices"

	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/sdk"
)

// frame is a system of coordinates. Positions in different frames cannot be compared.
type frame int

const (
	noFrame frame = iota
	cartesian
	terrestrial
	equatorial
	galactic
	// celestial is any other frame on the sky, such as the ecliptic one.
	celestial
)

// frameRoles lists each frame's roles by axis: eastward, northward and upward.
var frameRoles = [...][]names.Role{
	cartesian:   {names.X, names.Y, names.Z},
	terrestrial: {names.Longitude, names.Latitude},
	equatorial:  {names.RightAscension, names.Declination},
	galactic:    {names.GalacticLongitude, names.GalacticLatitude},
	celestial:   {names.SkyLongitude, names.SkyLatitude},
}

// geodeticRoles are those of a point on or above the Earth.
var geodeticRoles = []names.Role{names.Longitude, names.Latitude, names.Z}

func (f frame) String() string {
	return [...]string{"plain numbers", "x and y", "latitude and longitude", "right ascension and declination", "galactic coordinates", "angles on the sky"}[f]
}

// metric returns the metric that a frame of angles implies, and else "".
func (f frame) metric() sdk.MetricName {
	return [...]sdk.MetricName{terrestrial: sdk.Geo, equatorial: sdk.Sky, galactic: sdk.Sky, celestial: sdk.Sky}[f]
}

// preferredFrames returns the frames in the order in which they are taken under a metric, which may be unknown.
func preferredFrames(metric sdk.MetricName) []frame {
	switch metric {
	case sdk.Sky:
		return []frame{equatorial, galactic, celestial, terrestrial, cartesian}
	case sdk.Geo:
		return []frame{terrestrial, equatorial, galactic, celestial, cartesian}
	}
	return []frame{cartesian, terrestrial, equatorial, galactic, celestial}
}

// frameOfRole returns the frame that a role belongs to, if any.
func frameOfRole(role names.Role) frame {
	return frame(max(0, slices.IndexFunc(frameRoles[:], func(roles []names.Role) bool { return slices.Contains(roles, role) })))
}

// axisOf returns a role's place in its frame, or -1.
func axisOf(role names.Role) int { return slices.Index(frameRoles[frameOfRole(role)], role) }

// frameOfRoles returns the frame whose first two axes are among the roles. Angles come before x and y.
func frameOfRoles(roles []names.Role) frame {
	for _, f := range preferredFrames(sdk.Geo) {
		if slices.Contains(roles, frameRoles[f][0]) && slices.Contains(roles, frameRoles[f][1]) {
			return f
		}
	}
	return noFrame
}

func (s chooser) roles(fields []int) []names.Role {
	roles := make([]names.Role, len(fields))
	for i, field := range fields {
		roles[i] = s.meanings[field].Role
	}
	return roles
}

func (s chooser) frameOf(fields []int) frame { return frameOfRoles(s.roles(fields)) }

func (s chooser) frameOfField(field int) frame { return frameOfRole(s.meanings[field].Role) }
