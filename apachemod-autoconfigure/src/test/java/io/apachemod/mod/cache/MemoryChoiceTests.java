package io.apachemod.mod.cache;

import java.nio.file.Path;

class MemoryChoiceTests extends ChoiceContract {

	@Override
	String settings(Path directory) {
		return "apachemod.cache.enable: [mem]";
	}

}
