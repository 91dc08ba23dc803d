package io.apachemod.mod.include;

import java.util.Locale;

/** Writes sizes as httpd does. */
final class FileSizeFormat {

	/** From here on, a size is written in the next unit. */
	private static final int NEXT_UNIT = 973;

	private FileSizeFormat() {
	}

	static String size(long bytes, boolean exact) {
		if (exact) {
			return String.format(Locale.US, "%,d", bytes);
		}
		if (bytes < NEXT_UNIT) {
			return String.format(Locale.US, "%3d ", bytes);
		}
		int unit = 0;
		long smaller = bytes;
		for (; smaller / 1024 >= NEXT_UNIT; unit++) {
			smaller /= 1024;
		}
		return String.format(Locale.US, (smaller < 9 * 1024 + NEXT_UNIT) ? "%.1f%c" : "%3.0f%c", smaller / 1024.0,
				"KMGTPE".charAt(unit));
	}

}
