package io.apachemod.mod.cache;

import java.nio.file.Path;

class DiskChoiceTests extends ChoiceContract {

	@Override
	String settings(Path directory) {
		return "apachemod.cache: { enable: [disk], min-file-size: 0, root: \"" + directory + "\" }";
	}

}
