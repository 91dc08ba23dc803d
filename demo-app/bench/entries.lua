-- Asks in turn for as many URLs as the query says
local requests, turn = {}, 0

function init()
	for i = 1, tonumber(wrk.path:match('%?(%d+)')) do
		requests[i] = wrk.format(nil, wrk.path .. '-' .. i)
	end
end

function request()
	turn = turn % #requests + 1
	return requests[turn]
end
