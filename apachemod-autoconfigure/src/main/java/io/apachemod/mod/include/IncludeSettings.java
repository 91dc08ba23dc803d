package io.apachemod.mod.include;

import org.springframework.util.Assert;
import org.springframework.util.unit.DataSize;

import io.apachemod.config.OverrideClass;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/** The settings of this module. */
final class IncludeSettings {

	static final Setting<String> ERROR_MSG = Setting
		.text("ssi.error-msg", "[an error occurred while processing this directive]")
		.directive("SSIErrorMsg")
		.override(OverrideClass.values())
		.help("What stands in a page in place of a tag that failed.");

	static final Setting<String> TIME_FORMAT = Setting.text("ssi.time-format", "%A, %d-%b-%Y %H:%M:%S %Z")
		.directive("SSITimeFormat")
		.override(OverrideClass.values())
		.help("How a page's tags write times, in the notation of strftime.");

	static final Setting<String> UNDEFINED_ECHO = Setting.text("ssi.undefined-echo", "(none)")
		.directive("SSIUndefinedEcho")
		.override(OverrideClass.values())
		.help("What echo writes for a variable that is not set.");

	static final Setting<String> START_TAG = Setting.of("ssi.start-tag", "<!--#", IncludeSettings::delimiter)
		.directive("SSIStartTag")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("The text that opens a tag.");

	static final Setting<String> END_TAG = Setting.of("ssi.end-tag", "-->", IncludeSettings::delimiter)
		.directive("SSIEndTag")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("The text that closes a tag.");

	static final Setting<DataSize> MAX_TAG_LENGTH = Setting.size("ssi.max-tag-length", "8KB", "64B", "1MB")
		.directive("SSIMaxTagLength")
		.help("Most bytes in a tag. A longer one gives the error text.");

	static final Setting<Integer> MAX_SUBREQUESTS = Setting.integer("ssi.max-subrequests", 500, 0, 100_000)
		.directive("SSIMaxSubrequests")
		.help("Most tags that make a subrequest in one page, with those of its parts. Further ones give the error text.");

	private IncludeSettings() {
	}

	private static String delimiter(String text) {
		Assert.isTrue(text.matches("[!-~]{1,32}"),
				"Use 1 to 32 ASCII characters and no space, such as <% or %>. In YAML, put quotes around them.");
		return text;
	}

}
