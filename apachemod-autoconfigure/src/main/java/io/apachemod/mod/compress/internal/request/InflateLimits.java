package io.apachemod.mod.compress.internal.request;

import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.config.Config;
import io.apachemod.config.CoreSettings;
import io.apachemod.mod.compress.internal.coding.BodyDecoder;
import io.apachemod.mod.compress.internal.settings.CompressionSettings;

/** Refuses a request body that decodes to too much, or to too many times its size. */
final class InflateLimits implements BodyDecoder.Observer {

	private final long size;

	private final int ratio;

	private final int burst;

	private int buffersPastRatio;

	InflateLimits(Config config) {
		this.size = config.get(config.isSet(CompressionSettings.INFLATE_LIMIT) ? CompressionSettings.INFLATE_LIMIT
				: CoreSettings.LIMIT_REQUEST_BODY)
			.toBytes();
		this.ratio = config.get(CompressionSettings.RATIO_LIMIT);
		this.burst = config.get(CompressionSettings.RATIO_BURST);
	}

	@Override
	public void decoded(long consumed, long produced, boolean bufferFilled) {
		if (this.size > 0 && produced > this.size) {
			throw tooLarge(this.size + " bytes");
		}
		if (bufferFilled) {
			this.buffersPastRatio = (produced / Math.max(1, consumed) > this.ratio) ? this.buffersPastRatio + 1 : 0;
			if (this.buffersPastRatio > this.burst) {
				throw tooLarge(this.ratio + " times its size");
			}
		}
	}

	private static ResponseStatusException tooLarge(String limit) {
		return new ResponseStatusException(HttpStatus.CONTENT_TOO_LARGE,
				"The request body decodes to more than " + limit + ".");
	}

}
