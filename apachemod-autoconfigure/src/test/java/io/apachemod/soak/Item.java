package io.apachemod.soak;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A resource whose every version has a body of its own. */
record Item(int number) {

	String path() {
		return "/items/" + this.number + "/text";
	}

	/** Its tag, and its user if it is private. */
	String name() {
		return "item-" + this.number;
	}

	boolean isPrivate() {
		return this.number % 5 == 0;
	}

	Content content(int version) {
		return new Content(this.number * 1000L + version, 2000 << (this.number % 8));
	}

	/** It is the file's length, which no reader can see half written. */
	int version(Path database) {
		return (int) database.resolve(name()).toFile().length();
	}

	int advance(Path database) throws IOException {
		Files.write(database.resolve(name()), new byte[1], StandardOpenOption.CREATE, StandardOpenOption.APPEND);
		return version(database);
	}

}
