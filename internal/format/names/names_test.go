package names_test

import (
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/names"
)

// list splits at commas, since names hold spaces.
func list(text string) []string {
	items := strings.Split(text, ",")
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return items
}

func TestRoles(t *testing.T) {
	for role, all := range map[names.Role]string{
		names.Latitude: `lat, LAT, Lat., lats, Latitudes, lat_deg, latDeg, lat_d, lat_dd, lat_dec, dec_lat_va, lat_wgs84, LATITUDE84,
			decimalLatitude, decimallatitude, INTPTLAT, INTPTLAT20, LAT_Y, y_lat, XLAT, pickup_latitude, pickuplatitude, GPSLatitude,
			NOAALat, gpslat, Latitude (°N), Latitude (°S), Latitude [decimal degrees], lat1, lat_start, location.lat, lat_lon.lat,
			min_lat, long_beach_lat, speed_camera_lat, zone_lat, lat.x, lat_rad, ｌａｔ, latitud, LATITUDINE, Breitengrad, geogr. Breite, breedtegraad,
			szerokość geograficzna, zeměpisná šířka, enlem, Широта, Γεωγραφικό πλάτος, خط العرض, קו רוחב, अक्षांश, ละติจูด,
			纬度, 起点纬度, 緯度, 위도, Vĩ độ, lintang, lat (dd mm)`,
		names.Longitude: `lon, lng, long, Long., lons, longs, LONG_X, INTPTLONG, decimalLongitude, dec_long_va, pickupLongitude,
			Longtitude, long_deg, long_start, start_long, long2, Longitude (°W), longitud, longitudine, Längengrad, Laenge,
			lengtegraad, długość geograficzna, boylam, Долгота, خط الطول, देशांतर, 经度, 経度, 경도, Kinh độ`,
		names.RightAscension: `ra, RA, RAJ2000, _RAJ2000, raj2000, RA_ICRS, RAdeg, radeg, ra_deg, RA (deg), RA2000, RAB1950, RA_B1950,
			ALPHA_J2000, ALPHAWIN_J2000, ALPHA_SKY, Right Ascension, right_ascension, s_ra, raMean, coord_ra, target_ra, ra1, RA (h:m:s), R.A., 赤经`,
		names.Declination: `dec, Dec., DE, decl, DEJ2000, _DEJ2000, DECJ2000, DE_ICRS, DEdeg, DEC2000, DEB1950, DELTA_J2000,
			Declination, s_dec, decMean, coord_dec, dec_dms`,
		names.GalacticLongitude: `l, GLON, _Glon, gal_l, gal_lon, galactic_longitude, lii, l_deg`,
		names.GalacticLatitude:  `b, GLAT, _Glat, gal_b, gallat, Galactic Latitude, bii`,
		names.X: `x, X, x (m), x [mm], x (from the wall), x_m, POINT_X, pos_x, posx, xpos, XCoord, x_coordinate, X_COORD_CD, geometry.x,
			pose.position.x, ball.x, centroid_x, xcentroid, X_IMAGE, Cartn_x, easting, Eastings, UTM_E, UTMX, X_UTM33N, utmeasting,
			Easting (m), east, Rechtswert, X坐标`,
		names.Y:          `y, POINT_Y, y_pos, northing, NORTHING_FT, UTM33_N, Y_UTM33N, north, Hochwert`,
		names.Z:          `z, Z (m), point_z, elevation, elev_m, altitude, height, Höhe`,
		names.Identifier: `id, ID, _id, fid, OBJECTID, OBJECTID_1, GEOID, my_id, userId, userid, source_id, id_station, id.x, uuid, index, row_number, Point No`,
		names.Colour:     `red, Green, blue, r, g, rgb, diffuse_red, color_g`,
		names.Geometry:   `geometry, geom, the_geom, WKT, wkb_geometry, geometry_wkt`,
		names.None: `, #, 1, latency, plat, flat, slat, later, lateral, latest, relation, platitude, colatitude, longitudinal, along, salon,
			melon, colon, belong, longest, London, long_name, long_term_debt, lat_lon, Latitude and Longitude, latlng, LatLong, 经纬度, lat_err, lat_error, err_lat,
			sigma_lon, delta_lat, e_GLAT, e_lat, lat_ms, lat_max, lat_zone, sin_lat, ra_error, dec_err, pmra, pmdec, pmRA, pm_ra, pmDE,
			e_RAJ2000, e_DEJ2000, ra_dec, ra_dec_corr, radec, rad, ram, RAM, dem, DEM, rate, radius, extra, decade, decimal, december,
			dec_2019, sales_dec, fecha_de_alta, alpha, delta, max, tax, box, xmin, x_max, x1, X2000, Y1950, vx, v_x, nx, normal_x, normal.x,
			acc_x, gyro.x, x_err, x (error), price.x, price.y, price_x, name.y, xy, x_y, Y_N, z_score, sex, day, year, forecasting, feasting,
			valid, grid, paid, acid, humid, liquid, idle, width, refractive_index, atomic_number, no, red_cards, b_mag`,
	} {
		for _, name := range list(all) {
			if got := names.Of(name).Role; got != role {
				t.Errorf("%q has role %d, want %d", name, got, role)
			}
		}
	}
}

func TestPartsUnitsAndRest(t *testing.T) {
	for name, want := range map[string]names.Meaning{
		"PickupLongitude": {Role: names.Longitude, Rest: "pickup"},
		"INTPTLAT20":      {Role: names.Latitude, Rest: "intpt 20"},
		"LAT_Y":           {Role: names.Latitude},
		"lat_wgs84":       {Role: names.Latitude},
		"lat_rad":         {Role: names.Latitude, Unit: "rad"},
		"LatD":            {Role: names.Latitude, Part: names.Degrees, Unit: "deg"},
		"LatM":            {Role: names.Latitude, Part: names.Minutes, NeedsPartner: true},
		"lon_sec":         {Role: names.Longitude, Part: names.Seconds, NeedsPartner: true},
		"E/W":             {Role: names.Longitude, Part: names.Hemisphere, NeedsPartner: true},
		"GPSLatitudeRef":  {Role: names.Latitude, Part: names.Hemisphere, Rest: "gps", NeedsPartner: true},
		"RAh":             {Role: names.RightAscension, Part: names.Degrees, Unit: "h", NeedsPartner: true},
		"RAs":             {Role: names.RightAscension, Part: names.Seconds, NeedsPartner: true},
		"RA (h m s)":      {Role: names.RightAscension, NeedsPartner: true},
		"DE-":             {Role: names.Declination, Part: names.Hemisphere, NeedsPartner: true},
		"DEJ2000":         {Role: names.Declination},
		"Breite":          {Role: names.Latitude, NeedsPartner: true, Doubtful: true},
		"ball.x":          {Role: names.X, Rest: "ball", NeedsPartner: true, Doubtful: true},
		"Easting (ft)":    {Role: names.X, Unit: "ft", Survey: true},
	} {
		if got := names.Of(name); got != want {
			t.Errorf("%q means %+v, want %+v", name, got, want)
		}
	}
}

func TestNamesBesideOthers(t *testing.T) {
	// Each role has a letter, in the order of the constants.
	const letters = "-xyzaordlbicg"
	for header, want := range map[string]string{
		"ra, dec, my_id":                         "rdi",
		"jan, nov, dec":                          "---",
		"ra, jan, dec":                           "---",
		"dec, value":                             "--",
		"l, b, parallax":                         "lb-",
		"L, a, b":                                "---",
		"l, b, h":                                "---",
		"x, y, z, r, g, b":                       "xyzccc",
		"ra, dec, u, g, r":                       "rd---",
		"gps_lat, long":                          "ao",
		"lat, how_long":                          "a-",
		"short, long":                            "--",
		"lat, lon, longitud":                     "ao-",
		"latitud, longitud":                      "ao",
		"lat, lon, lat_min, lat_max":             "ao--",
		"lat_min, lon_min":                       "--",
		"LatD, LatM, LatS, NS, LonD, LonM, EW":   "aaaaooo",
		"start_lat, NS, start_lon, EW":           "aaoo",
		"RAh, RAm, RAs, DE-, DEd, DEm, DEs":      "rrrdddd",
		"x, y, n":                                "xy-",
		"x, y, z, height":                        "xyz-",
		"x, y, width, height":                    "xy--",
		"id, height, weight":                     "i--",
		"north, south, east, west":               "----",
		"easting, northing, elevation, n_points": "xyz-",
		"east, north, ns":                        "xy-",
	} {
		var got strings.Builder
		for _, meaning := range names.All(list(header)) {
			got.WriteByte(letters[meaning.Role])
		}
		if got.String() != want {
			t.Errorf("%s: got %s, want %s", header, &got, want)
		}
	}
}

func TestMergedTablesKeepTheirPairsApart(t *testing.T) {
	got := names.All(list("lat_x, lon_x, lat_y, lon_y"))
	for i, want := range list("x, x, y, y") {
		if got[i].Rest != want {
			t.Errorf("column %d is told apart by %q, want %q", i, got[i].Rest, want)
		}
	}
}

func TestLatsBesideMinutesIsSeconds(t *testing.T) {
	got := names.All(list("LATD, LATM, LATS, LOND, LONM, LONS"))
	if got[2].Part != names.Seconds || got[5].Part != names.Seconds {
		t.Errorf("got %+v", got)
	}
}

func FuzzNames(f *testing.F) {
	f.Add("pickupLat (°N)", "RAm")
	f.Add("X_UTM33N", "a.b.x[")
	f.Fuzz(func(t *testing.T, a, b string) {
		for i, meaning := range names.All([]string{a, b}) {
			if meaning.Role == names.None && meaning != (names.Meaning{}) {
				t.Errorf("name %d has no role, but means %+v", i, meaning)
			}
		}
	})
}
