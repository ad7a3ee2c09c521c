// HiGHS does not ask whether to stop while it presolves or solves its first relaxation, which can take minutes. So it
// runs on a thread that owns all that it reads, and that is left to wind down alone if it does not stop when asked.
#include "solve/highs.h"

#include <interfaces/highs_c_api.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>

namespace surebound::solve {
namespace {

struct HighsJob {
  Program program;
  std::vector<double> start;
  double seconds = 0;
  std::atomic<bool> stop = false;
  std::mutex mutex;
  std::condition_variable ended;
  std::optional<ProgramOutcome> outcome;
};

void on_highs_poll(int /*type*/, const char* /*message*/, const HighsCallbackDataOut* /*out*/, HighsCallbackDataIn* in,
                   void* job) {
  if (in != nullptr) in->user_interrupt = static_cast<HighsJob*>(job)->stop ? 1 : 0;
}

ProgramOutcome call_highs(HighsJob& job) {
  using Status = ProgramOutcome::Status;
  const std::unique_ptr<void, void (*)(void*)> owner(Highs_create(), Highs_destroy);
  void* highs = owner.get();
  Highs_setBoolOptionValue(highs, "output_flag", 0);
  Highs_setIntOptionValue(highs, "threads", 1);
  Highs_setDoubleOptionValue(highs, "time_limit", job.seconds);
  Highs_setDoubleOptionValue(highs, "mip_rel_gap", 0);
  Highs_setDoubleOptionValue(highs, "mip_abs_gap", 0);

  const Program& program = job.program;
  const std::vector<double> zeros(program.costs.size(), 0);
  const std::vector<double> ones(program.costs.size(), 1);
  const HighsInt passed =
      Highs_passMip(highs, static_cast<int>(program.costs.size()), static_cast<int>(program.row_starts.size()),
                    static_cast<int>(program.columns.size()), kHighsMatrixFormatRowwise, kHighsObjSenseMinimize, 0,
                    program.costs.data(), zeros.data(), ones.data(), program.row_lower.data(), program.row_upper.data(),
                    program.row_starts.data(), program.columns.data(), program.factors.data(), program.integer.data());
  if (passed != kHighsStatusOk) return {Status::Failed};
  if (!job.start.empty()) Highs_setSolution(highs, job.start.data(), nullptr, nullptr, nullptr);
  Highs_setCallback(highs, on_highs_poll, &job);
  for (const HighsInt poll : {kHighsCallbackSimplexInterrupt, kHighsCallbackIpmInterrupt, kHighsCallbackMipInterrupt}) {
    Highs_startCallback(highs, poll);
  }
  if (Highs_run(highs) == kHighsStatusError) return {Status::Failed};

  const HighsInt status = Highs_getModelStatus(highs);
  if (status == kHighsModelStatusInfeasible) return {Status::Infeasible};
  const bool stopped = status == kHighsModelStatusTimeLimit || status == kHighsModelStatusInterrupt;
  if (!stopped && status != kHighsModelStatusOptimal) return {Status::Failed};
  ProgramOutcome outcome{stopped ? Status::Stopped : Status::Optimal};
  if (Highs_getDoubleInfoValue(highs, "mip_dual_bound", &outcome.bound) != kHighsStatusOk) outcome.bound = -kUnbounded;
  HighsInt solution_status = kHighsSolutionStatusNone;
  Highs_getIntInfoValue(highs, "primal_solution_status", &solution_status);
  if (solution_status == kHighsSolutionStatusFeasible) {
    outcome.solution.resize(program.costs.size());
    Highs_getSolution(highs, outcome.solution.data(), nullptr, nullptr, nullptr);
  }
  return outcome;
}

void run_job(const std::shared_ptr<HighsJob>& job) {
  ProgramOutcome outcome;
  try {
    outcome = call_highs(*job);
  } catch (const std::exception&) {
    outcome.status = ProgramOutcome::Status::Failed;
  }
  const std::lock_guard lock(job->mutex);
  job->outcome = std::move(outcome);
  job->ended.notify_one();
}

}  // namespace

ProgramOutcome run_highs(const Program& program, const std::vector<double>& start, double seconds,
                         const Context& context) {
  constexpr std::chrono::milliseconds kPoll(20);
  constexpr std::chrono::milliseconds kGrace(400);
  const auto job = std::make_shared<HighsJob>();
  job->program = program;
  job->start = start;
  job->seconds = std::max(0.0, std::min(seconds, context.seconds_left()));
  std::thread worker(run_job, job);

  std::unique_lock lock(job->mutex);
  const auto ended = [&] { return job->outcome.has_value(); };
  while (!ended() && !context.cancelled() && context.seconds_left() > 0) job->ended.wait_for(lock, kPoll);
  job->stop = true;
  ProgramOutcome outcome;
  if (job->ended.wait_for(lock, kGrace, ended)) {
    outcome = std::move(*job->outcome);
    worker.join();
  } else {
    worker.detach();
  }
  context.check();
  return outcome;
}

}  // namespace surebound::solve
