package io.apachemod.mod.autoindex;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;

import org.springframework.web.util.UriUtils;

/** A name in a directory. */
record DirectoryEntry(Path file, String name, boolean directory) {

	/**
	 * Returns its relative URL. Only unreserved characters stay, so that no name reads as
	 * a scheme, a query or markup.
	 */
	String link() {
		return UriUtils.encode(this.name, StandardCharsets.UTF_8) + (this.directory ? "/" : "");
	}

	String label() {
		return this.name + (this.directory ? "/" : "");
	}

}
