package io.apachemod.config;

import org.springframework.util.unit.DataSize;

/**
 * The engine's settings that modules may want to read.
 */
public final class CoreSettings {

	/** Whether apachemod runs at all. */
	public static final Setting<Boolean> ENABLED = Setting.flag("enabled", true)
		.in(Scope.SERVER)
		.help("Whether apachemod runs at all.");

	/** The most bytes in a request body; zero for no limit. */
	public static final Setting<DataSize> LIMIT_REQUEST_BODY = Setting.size("limit-request-body", "1GB", "0", "1024TB")
		.directive("LimitRequestBody")
		.help("Most bytes in a request body; 0 for no limit.");

	private CoreSettings() {
	}

}
