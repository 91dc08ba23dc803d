package io.apachemod.support.internal.response;

import java.util.Map;

import io.apachemod.request.Request;

/** The names of the filters that give a response its content coding. */
public final class CodingFilters {

	public static final String ALL_CODINGS = "COMPRESS";

	public static final Map<String, String> CODING_BY_FILTER = Map.of("DEFLATE", "gzip", "BROTLI_COMPRESS", "br",
			"ZSTD_COMPRESS", "zstd");

	private CodingFilters() {
	}

	public static boolean includes(String name) {
		return name.equals(ALL_CODINGS) || CODING_BY_FILTER.containsKey(name);
	}

	public static boolean isAnyPlaced(Request request) {
		for (String name : request.outputFilters().names()) {
			if (includes(name)) {
				return true;
			}
		}
		return false;
	}

}
