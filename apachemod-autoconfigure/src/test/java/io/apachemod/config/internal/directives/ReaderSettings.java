package io.apachemod.config.internal.directives;

import java.util.Collection;
import java.util.List;

import io.apachemod.config.Setting;

/** The settings that the configuration reader declares itself, and that no bean lists. */
public final class ReaderSettings {

	private ReaderSettings() {
	}

	public static Collection<Setting<?>> all() {
		return new Declarations(List.of(), (expression, line) -> {
			throw new UnsupportedOperationException();
		}).all();
	}

}
